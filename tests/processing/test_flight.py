"""The time-domain instrument, against answers that are known in closed form."""

import mne
import numpy as np
import pytest
import sdtfile

from helpers import collect, is_valid_snirf, run_cli, sending, unique
from nirspeak.devices.sim.time_domain import Head, Transceiver, instrument_response
from nirspeak.formats.read import read_file
from nirspeak.model.errors import InputError
from nirspeak.model.flight import Code, Flight
from nirspeak.model.options import DeviceOptions
from nirspeak.processing.flight import curves, diffusion
from nirspeak.processing.flight.diffusion import FINE_PS, SPEED_MM_PER_PS, Optics
from nirspeak.processing.flight.figures import HAEMOGLOBIN, FlightChoices, flight_figures
from nirspeak.processing.flight.spread import Despreader, sequences
from nirspeak.processing.smoothing import loess
from nirspeak.storage.open import open_device


def bell(times_ps, at_ps=1200.0, spread_ps=350.0):
    return np.exp(-0.5 * ((times_ps - at_ps) / spread_ps) ** 2) / (spread_ps * np.sqrt(2 * np.pi))


def histogram(code, bin_ps, source=0, **shape):
    """By brute force on a grid of 1 ps, with none of the product's own model."""
    period = round(code.period_ps)
    sent = np.repeat(sequences(code)[source], round(code.chip_ps))
    light = np.fft.irfft(
        np.fft.rfft(sent / sent.sum()) * np.fft.rfft(bell((np.arange(period) + 3000) % period - 3000, **shape)), period
    )
    return np.diff(np.interp(np.arange(period // bin_ps + 1) * bin_ps, np.arange(period + 1), np.cumsum([0, *light])))


@pytest.mark.parametrize(
    ("code", "bin_ps"), [(Code(), 100), (Code(), 25), (Code(), 12.2), (Code(), 37), (Code(9), 48.8), (Code(8, 8), 30)]
)
def test_without_noise_the_recovered_curve_is_the_true_one(code, bin_ps):
    counts = histogram(code, bin_ps)
    despread = Despreader(code, bin_ps, len(counts))
    flight = despread.flight
    (curve,) = curves.without_background(despread(counts + 0.3 / len(counts)), flight)
    true = bell(flight.times_ps) * flight.widths_ps
    np.testing.assert_allclose(curve, true, atol=1e-3 * true.max())


def test_sources_with_different_codes_are_separated():
    code, shapes = Code(8, 10, 3), [{"at_ps": 900}, {"at_ps": 1500}, {"at_ps": 2500, "spread_ps": 500}]
    counts = 0.01 + sum((k + 1) * histogram(code, 25, k, **shape) for k, shape in enumerate(shapes))
    despread = Despreader(code, 25, len(counts))
    true = [(k + 1) * 100 * bell(despread.flight.times_ps, **shape) for k, shape in enumerate(shapes)]
    np.testing.assert_allclose(despread(counts), true, atol=2e-4)


@pytest.mark.parametrize(("bin_ps", "bins"), [(25, 256), (200, 64)])
def test_bins_that_cannot_hold_the_code_are_refused(bin_ps, bins):
    with pytest.raises(InputError, match="do not fit a code"):
        Despreader(Code(), bin_ps, bins)


def test_the_transforms_of_a_bell():
    flight = Flight(np.arange(-1000.0, 5000, 20), np.full(300, 20.0))
    curve, turns = 20e6 * bell(flight.times_ps), 2 * np.pi * 236.22e-6
    assert curves.moments(curve, flight) == pytest.approx((1e6, 1200, 350**2))
    assert curves.mellin_laplace(curve, flight, 2, 0) == pytest.approx(np.exp(-2.4 + 0.7**2 / 2))
    assert curves.mellin_laplace(curve, flight, 2, 1) == pytest.approx(
        np.exp(-2.4 + 0.7**2 / 2) * (1200 - 0.002 * 350**2)
    )
    assert curves.harmonic(curve, flight) == pytest.approx(
        (1e6 * np.exp(-0.5 * (turns * 350) ** 2), -turns * 1200), 1e-4
    )
    assert curves.width_ps(curve, flight) == pytest.approx(2.3548 * 350, abs=1)
    assert curve @ curves.gate_shares(flight, 1200, 350) == pytest.approx(341_345, 1e-3)


def measured(optics, photons=None, seed=0):
    transceiver = Transceiver(Code(), 24)
    light = diffusion.reflectance(FINE_PS, 30, optics)
    expected = transceiver.histograms(light / light.sum()) + 0.05 / 530
    counts = np.random.default_rng(seed).poisson(photons * expected) if photons else expected
    return transceiver.despread(counts.astype(float)), transceiver.despread.flight


@pytest.mark.parametrize("optics", [Optics(0.01, 1.0), Optics(0.02, 0.8), Optics(0.015, 1.4)])
def test_moments_match_diffusion_theory_within_one_percent(optics):
    """The closed forms are those of a source and its image, weighted by their shares of the light."""
    curve, flight = measured(optics)
    _, (mean_ps,), (variance,) = curves.moments(curves.without_background(curve, flight), flight)
    k, depths = (
        np.sqrt(3 * optics.absorption_per_mm * optics.scattering_per_mm),
        1 / optics.scattering_per_mm + np.array([0, 2 * optics.margin_mm]),
    )
    r = np.hypot(30, depths)
    shares = depths * (k + 1 / r) * np.exp(-k * r) / r**2
    means, variances = r**2 / (2 * optics.spread * (1 + k * r)), r**3 / (4 * optics.spread**2 * k * (1 + k * r) ** 2)
    true_ps = np.average(means, weights=shares)
    assert mean_ps == pytest.approx(true_ps, 0.01)
    assert variance - (650 / 2.3548) ** 2 == pytest.approx(
        np.average(variances + (means - true_ps) ** 2, weights=shares), 0.01
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("optics", [Optics(0.01, 1.0), Optics(0.02, 0.8)])
def test_fitted_optics_are_within_ten_percent_at_a_million_counts(optics, seed):
    (curve,), flight = measured(optics, 1e6, seed)
    fitted = diffusion.fit_optics(curve, flight, instrument_response(flight.times_ps), 30)
    assert vars(fitted) == pytest.approx(vars(optics), 0.1)


def test_the_late_gate_gains_from_a_deep_change_and_not_from_the_scalp():
    transceiver, change, none = Transceiver(Code(), 24), np.array([[1.0, 0.0]]), np.zeros((1, 2))
    flight = transceiver.despread.flight
    gates = np.array([curves.gate_shares(flight, start_ps, 300) for start_ps in (700, 1500)]).T

    def late_over_early(scalp_um, brain_um):
        rest, changed = (
            transceiver.despread(transceiver.histograms(Head().light(*pair)))[0, 1, 0] @ gates
            for pair in ((none, none), (scalp_um, brain_um))
        )
        early, late = -np.log(changed / rest)
        return late / early

    assert late_over_early(none, change) > 4 and late_over_early(change, none) == pytest.approx(1, abs=0.15)


def figures_of(spec, start_s, end_s, **settings):
    device = open_device(spec, DeviceOptions(settings=settings))
    device._sent = round(start_s / 0.3)
    return flight_figures(device.read(end_s), device.stream, 0, FlightChoices())


def test_the_simulators_head_is_found_again():
    figures, head = figures_of("sim:time-domain", 0, 60, bin_ps=37), Head()
    assert figures.response_ps == pytest.approx([650, 650], abs=3) and figures.saturation == pytest.approx(
        0.65, abs=0.03
    )
    assert figures.pathlength == pytest.approx(
        SPEED_MM_PER_PS * (head.light(*np.zeros((2, 1, 2)))[0] @ FINE_PS) / 30, 0.02
    )
    both = [figures.courses[f"Intensity, from {way} (OD)"][:, 1] for way in ("all photons", "the curve")]
    assert np.corrcoef(both)[0, 1] > 0.9 and 0.05 < figures.courses[HAEMOGLOBIN][:, 0].std() < 2


def test_the_instrument_is_steady_only_once_it_is_warm():
    assert figures_of("sim:time-domain:phantom", 0, 60).drift is None
    assert [figures_of("sim:time-domain:phantom", at_s, at_s + 280).warm for at_s in (0, 2400)] == [False, True]


def test_loess_keeps_a_parabola_and_drops_a_ripple():
    times_s = np.arange(0, 100, 0.3)
    true = (times_s - 40) ** 2 / 500
    values = np.where(np.arange(len(true)) % 17, true + np.sin(7 * times_s), np.nan)
    np.testing.assert_allclose(loess(times_s, values[:, None], 20)[20:-20, 0], true[20:-20], atol=0.08)


def test_the_late_gate_answers_questions_and_needs_curves(tmp_path):
    run = ["run", "bedside", "--late-gate", "--speed", "max", "--headless", "--json", "--device"]
    lines = run_cli(*run, "sim:time-domain", "--out", tmp_path / "s").lines
    assert [line["answer"] for line in lines] == [line["intended"] for line in lines]
    assert lines == run_cli("decode", "--json", tmp_path / "s").lines
    assert run_cli(*run, "sim", "--out", tmp_path / "t").refused("needs time-of-flight curves")


@pytest.mark.parametrize(
    ("data", "sort"), [("raw", "fnirs_td_gated_amplitude"), ("moments", "fnirs_td_moments_intensity")]
)
def test_sessions_export_as_gated_or_as_moments(flights, tmp_path, data, sort):
    run_cli("export", flights, "--format", "snirf", "--data", data, "--out", path := tmp_path / "a.snirf")
    assert is_valid_snirf(path) and sort in mne.io.read_raw_snirf(path, verbose="error").get_channel_types()
    before, after = (run_cli("moments", "--json", each).lines[0]["channels"][1] for each in (flights, path))
    for key in ("counts", "mean_ps", "variance_ps2"):
        assert len(after[key]) == 67 and after[key] == pytest.approx(before[key], 1e-4)
    assert after.get("absorption_per_mm") == (pytest.approx(before["absorption_per_mm"]) if data == "raw" else None)


def test_kernels_mean_times_are_plausible(recordings):
    path = recordings / "mne-testing" / "kernel_td_moments.snirf"
    channels, montage = run_cli("moments", "--json", path).lines[0]["channels"], read_file(path).stream.montage
    means_ps = np.array([np.nanmedian(np.array(each["mean_ps"], float)) for each in channels if any(each["mean_ps"])])
    distances_mm = np.array(
        [montage.distances_mm[montage.names.index(each["name"])] for each in channels if any(each["mean_ps"])]
    )
    assert len(channels) == 360 and 500 < np.percentile(means_ps, 2) < np.percentile(means_ps, 98) < 3000
    assert np.median(means_ps[distances_mm > 20]) > np.median(means_ps[distances_mm < 15]) + 100


def test_moments_need_times_of_flight(conversation):
    assert run_cli("moments", conversation[0]).refused("no times of flight")


def test_curves_come_over_lsl_unchanged():
    with sending("stream", "sim:time-domain", "--name", unique("flight"), "--speed", 5) as (_, spec):
        device = open_device(spec)
        try:
            block = collect(device, 5)
        finally:
            device.close()
    twin = open_device("sim:time-domain")
    assert (twin.read(400).flight == block.flight[0]).all(axis=(1, 2, 3)).any()
    np.testing.assert_allclose(device.stream.flight.times_ps, twin.stream.flight.times_ps)
    np.testing.assert_allclose(device.stream.flight.response, twin.stream.flight.response, atol=1e-5)


def write_sdt(path, counts, bin_ps):
    """The least that a Becker & Hickl file has, in the library's own record layouts."""
    layouts, info = sdtfile.sdtfile, b"*IDENTIFICATION\r\n  ID : SPC Setup & Data File\r\n*END\r\n"
    header, about, block = (
        np.zeros(1, each) for each in (layouts.FILE_HEADER, layouts.MEASURE_INFO, layouts.BLOCK_HEADER)
    )
    data = counts.astype("<u2").tobytes()
    starts = np.cumsum([header.nbytes, len(info), about.nbytes, block.nbytes])
    for record, fields in (
        (
            header,
            {
                "revision": 15,
                "chksum": 0x55AA,
                "info_offs": starts[0],
                "info_length": len(info),
                "no_of_data_blocks": 1,
            },
        ),
        (
            header,
            {"meas_desc_block_offs": starts[1], "no_of_meas_desc_blocks": 1, "meas_desc_block_length": about.nbytes},
        ),
        (header, {"data_block_offs": starts[2], "header_valid": 0x5555}),
        (about, {"adc_re": counts.shape[-1], "tac_r": counts.shape[-1] * bin_ps * 1e-12, "tac_g": 1, "col_t": 0.3}),
        (block, {"data_offs": starts[3], "block_type": 1, "block_length": len(data)}),
    ):
        for key, value in fields.items():
            record[key] = value
    path.write_bytes(header.tobytes() + info + about.tobytes() + block.tobytes() + data)


@pytest.mark.parametrize("coded", [True, False])
def test_an_sdt_file_with_its_instrument_response(tmp_path, coded):
    def counts(at_ps):
        return (
            1e6 * (histogram(Code(), 25, at_ps=at_ps) if coded else 25 * bell(25 * (np.arange(508) + 0.5), at_ps)) + 40
        )

    write_sdt(tmp_path / "a.sdt", np.tile([counts(3900), counts(4100)], (4, 1)), 25)
    assert "Time zero is not known" in " ".join(read_file(tmp_path / "a.sdt").notes)
    write_sdt(tmp_path / "irf.sdt", np.array([counts(3000)] * 2), 25)
    (tmp_path / "a_setup.toml").write_text('response = "irf.sdt"\nwavelengths_nm = [690, 830]\ndistances_mm = [25]')
    (found,) = run_cli("moments", "--json", tmp_path / "a.sdt").lines
    assert [each["mean_ps"][0] for each in found["channels"]] == pytest.approx([900, 1100], abs=15)
    assert (found["channels"][1]["wavelength_nm"], found["times_s"][-1]) == (830, pytest.approx(0.9))
    assert found["channels"][0]["pathlength_factor"] == pytest.approx(900 * SPEED_MM_PER_PS / 25, 0.01)


def test_gates_are_dragged_in_the_window_and_reach_the_decoder(operator):
    window = operator.window
    operator.choose(window.connect_page.device.which, "sim:time-domain")
    operator.click(window.connect_page.connect_button)
    operator.click(window.top_bar.steps.button(5))
    operator.watch(20)
    view = window.monitor_page.flight
    assert view.isVisible() and "Oxygen saturation: 6" in view.summary.text() and view.figure.count() == 10
    view.gates["late_ps"][1].setRegion((1800, 2200))
    operator.choose(window.connect_page.method.light, True)
    assert view.gates["early_ps"][0].getRegion() == (700, 1100)
    window.go_to(window.calibrate_page)
    operator.click(window.calibrate_page.start_button)
    assert vars(operator.transcript.settings.gates) == {"early_ps": 700, "late_ps": 1800, "width_ps": 400}
    operator.watch(10)
    operator.controller.stop()
    assert "Path-length factor" in operator.look_at("Time of flight").summary.text()
