"""Montages, quality figures and the haystack's statistics."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.io import savemat

from helpers import FOUR, TAPPING, block_of, decoded, run_cli, simulate, small_stream, table
from nirspeak.conversation.replay import run_through
from nirspeak.decoding.offline import events_from_table
from nirspeak.devices import montages
from nirspeak.devices.cap.fit import assess_fit
from nirspeak.devices.cap.layout import layout_of
from nirspeak.formats.montage_files import read_montage
from nirspeak.formats.streams.column_map import positions_from_distances
from nirspeak.live.figures.watcher import Watcher
from nirspeak.model import events as ev
from nirspeak.model.montage import Montage
from nirspeak.model.schedule import Role
from nirspeak.model.settings import Pathlength, Settings
from nirspeak.processing.density import frames_of
from nirspeak.processing.filters import CausalFilter
from nirspeak.processing.haemoglobin import to_haemoglobin
from nirspeak.processing.history import History
from nirspeak.processing.response import predictor
from nirspeak.storage.open import open_device


def test_spotlight_fits_the_published_facts():
    one = montages.spotlight(1)
    assert (len(one.sources_mm), len(one.detectors_mm), 2 * len(montages.spotlight(6).pairs)) == (41, 39, 19_188)
    assert one.distances_mm.min() == pytest.approx(6.5) and one.distances_mm.max() <= 62
    assert 2 * ((one.distances_mm >= 27) & (one.distances_mm <= 33)).sum() == 510


def test_the_small_cap_leaves_out_the_four_far_pairs():
    names = set(montages.thesis_yes_no().names)
    assert {f"S{s}-D{d}" for s in (1, 2, 3) for d in range(1, 7)} - names == {"S1-D3", "S1-D6", "S3-D1", "S3-D4"}


@pytest.mark.parametrize(
    ("name", "pairs", "median_mm"),
    [
        (TAPPING, 18, 26.1),
        ("mne-testing/nirscout_15_3/NIRS-2020-08-18_001_probeInfo.mat", 13, 31),
        ("homer3-tapping/subj1_Fingertapping_08192013.nirs", 51, 30),
    ],
)
def test_montages_from_real_files(recordings, name, pairs, median_mm):
    distances_mm = read_montage(recordings / name).distances_mm
    assert (len(distances_mm), np.median(distances_mm)) == (pairs, pytest.approx(median_mm, abs=0.2))


def test_a_homer_sd_file_can_be_simulated(tmp_path):
    layout = {
        "Lambda": [690, 830],
        "SrcPos": [[0, 0, 0]],
        "DetPos": [[3, 0, 0]],
        "MeasList": [[1, 1, 1, 1]],
        "SpatialUnit": "cm",
    }
    savemat(tmp_path / "a.SD", {"SD": layout}, appendmat=False)
    run_cli(
        "record",
        "--device",
        "sim",
        "--montage",
        tmp_path / "a.SD",
        "--out",
        tmp_path / "s",
        "--seconds",
        2,
        "--speed",
        "max",
    )
    assert run_cli("info", "--json", tmp_path / "s").lines[0]["pairs"] == [{"name": "S1-D1", "distance_mm": 30}]


def test_bids_optodes_with_and_without_their_channels(tmp_path):
    rows = [
        "name type x y z",
        "S5 source 0 0 0",
        "D1 detector 0.03 0 0",
        "D2 detector 0 0.04 0",
        "D3 detector 0.09 0 0",
    ]
    (path := tmp_path / "sub-1_optodes.tsv").write_text("\n".join(rows).replace(" ", "\t"))
    assert read_montage(path).names == ("S5-D1", "S5-D2")
    (tmp_path / "sub-1_task-a_channels.tsv").write_text(
        "source\tdetector\twavelength_nominal\nS5\tD2\t735\nS5\tD2\t850\n"
    )
    montage = read_montage(path)
    assert (montage.names, montage.wavelengths_nm, montage.distances_mm[0]) == (
        ("S5-D2",),
        (735, 850),
        pytest.approx(40),
    )


def test_a_sketch_keeps_the_distances():
    real = montages.thesis_four_choice(4)
    sketch = Montage(real.pairs, *positions_from_distances(real.pairs, real.distances_mm), ())
    np.testing.assert_allclose(sketch.distances_mm, real.distances_mm, atol=0.05)


def test_a_clean_heartbeat_against_noise():
    values = 1 + 1e-4 * np.random.default_rng(0).standard_normal((200, 3, 2))
    values[:, [0, 2]] += 0.01 * np.sin(2 * np.pi * 1.2 * np.arange(200) / 10)[:, None, None]
    fit = assess_fit(block_of(values), small_stream())
    assert (fit.scalp_coupling[0], fit.peak_power[0]) == pytest.approx((1, 0.5), abs=0.03)
    assert (fit.pulse_snr[0] > 1000, fit.pulse_snr[1], fit.figures["heart_rate"].value) == (
        True,
        0,
        pytest.approx(72, abs=0.1),
    )
    assert [(each.optode, each.dark) for each in fit.reseat] == [("D2", False)]


def test_a_slow_device_says_why_it_has_no_pulse_figures():
    fit = assess_fit(block_of(1 + np.random.default_rng(0).random((50, 3, 2)) / 100, 2.0), small_stream(rate_hz=2.0))
    assert np.isnan(fit.scalp_coupling).all() and "rate of" in fit.unavailable["pulse_snr"]
    assert fit.good.all() and "55 mm" in fit.figures["noise_density"].reason


def test_spotlights_figures_on_the_simulated_phantom():
    device = open_device("sim:spotlight1:phantom")
    figures = {name: figure.value for name, figure in assess_fit(device.read(30), device.stream).figures.items()}
    assert figures["noise_density"] == pytest.approx(17.7e-15, rel=0.15)
    assert figures["median_detector_power"] == pytest.approx(51e-12, rel=0.35)
    assert figures["good_channels_percent"] > 99 and figures["viable_channels"] > 2900 and figures["cap_fit"] < 1


@pytest.mark.parametrize(
    "name",
    [
        "mne-testing/fieldtrip_optical_density.snirf",
        "mne-testing/kernel_td_moments.snirf",
        "nirsport2/experiment_test.snirf",
        TAPPING,
    ],
)
def test_the_quality_command(recordings, name):
    done = run_cli("quality", "--json", recordings / name)
    (report,) = done.lines
    assert "NaN" not in done.out and report["noise_density"] is None and report["unavailable"]["noise_density"]
    assert all(not pair["usable"] for pair in report["pairs"] if (pair["cv_percent"] or 0) > 15)
    assert "Cap fit" in run_cli("quality", recordings / name).out


def test_the_haystack_matches_an_offline_glm_and_left_shows_on_the_right():
    windows = table([], ("left", "right"), blocks=4, trials=0, rest_s=30)
    recording = simulate.__wrapped__(windows, None, strength=2.0, spec="sim:spotlight")
    stream, watcher = recording.stream, Watcher(recording.stream)
    for event in (
        ev.CalibrationBegan(Settings()),
        *(ev.WindowShown(window) for window in windows),
        recording.samples,
    ):
        watcher(event)
    contrast = watcher.view.activation.contrasts["left − right"][:, 0]
    rightwards_mm = layout_of(stream.montage).ends_mm.mean(axis=1)[:, 0]
    assert (rightwards_mm[contrast.argsort()[-50:]] > 0).all() and (rightwards_mm[contrast.argsort()[:50]] < 0).all()

    pair, history = contrast.argmax(), History(stream)
    history.append(frames_of(recording))
    bins, montage = history.binned(0, windows[-1].end_s + 18, 2.0), stream.montage
    away_mm = np.linalg.norm(montage.midpoints_mm - montage.midpoints_mm[pair], axis=1)
    short = np.where(montage.short & watcher.view.fit.usable, away_mm, np.inf).argmin()
    y, scalp = CausalFilter(0.5, 0.01)(to_haemoglobin(stream, Pathlength())(bins.density)[:, [pair, short], 0]).T
    y = y - scalp * (np.diff(y) @ np.diff(scalp)) / (np.diff(scalp) @ np.diff(scalp))
    tasks = [predictor(bins.times_s, [w for w in windows if w.task == task]) for task in ("left", "right")]
    tasks = [CausalFilter(0.5, 0.01)(task) for task in tasks]
    x = np.column_stack([*tasks, np.ones(len(y)), bins.times_s])
    residual = y - x @ np.linalg.lstsq(x, y)[0]
    rho = residual[1:] @ residual[:-1] / (residual @ residual)
    x, y, c = x[1:] - rho * x[:-1], y[1:] - rho * y[:-1], np.array([1, -1, 0, 0])
    weights, (squares,) = np.linalg.lstsq(x, y)[:2]
    assert contrast[pair] == pytest.approx(
        c @ weights / np.sqrt(squares / (len(y) - 4) * c @ np.linalg.inv(x.T @ x) @ c), rel=1e-4
    )


def test_the_default_decoder_answers_on_a_dense_cap():
    windows = table([{option: "draw"} for option in "AB"], blocks=6, trials=2, rest_s=20)
    assert decoded(simulate.__wrapped__(windows, "B", spec="sim:spotlight1"), windows).entries[0].answer.answer == "B"


def test_spare_optodes_can_come_off():
    recording = simulate(FOUR, "B")
    spare, names = set(decoded(recording, FOUR).verdict.spare_optodes), recording.stream.montage.names
    gone = [name for name in names if spare & set(name.split("-"))]
    assert gone and not spare & {"S3", "D4"}
    asked_s = next(window.onset_s for window in FOUR if window.role is Role.OPTION)
    values, late = recording.samples.values.copy(), recording.samples.times_s > asked_s
    values[np.ix_(late, np.isin(names, gone))] = np.random.default_rng(0).random((late.sum(), len(gone), 2))
    events = events_from_table(FOUR, Settings())
    events.insert([type(event) for event in events].index(ev.QuestionBegan), ev.PairsLeftOut(tuple(gone), at_s=asked_s))
    samples = replace(recording.samples, values=values)
    assert run_through(recording.stream, [samples], events).entries[0].answer.answer == "B"
