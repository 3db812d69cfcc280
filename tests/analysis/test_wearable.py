"""Long monitoring, the cleaning chain, and workload."""

from dataclasses import replace

import mne
import numpy as np
import pytest

from helpers import TAPPING, cut_randomly, run_cli
from nirspeak.formats.read import read_file
from nirspeak.model.errors import InputError
from nirspeak.model.settings import CLEANING_STEPS, Pathlength
from nirspeak.model.stream import Block
from nirspeak.processing import cleaning
from nirspeak.processing.density import frames_of
from nirspeak.processing.haemoglobin import density_per_um, to_density, to_haemoglobin
from nirspeak.processing.levelling import Leveller
from nirspeak.processing.response import block_response
from nirspeak.processing.trend import Trend
from nirspeak.review.analysis.examination import examine
from nirspeak.review.analysis.workload import rhythms_of
from nirspeak.storage.open import open_with_events


def test_occlusion_lowers_hbo_and_raises_hbr(tmp_path):
    run_cli("run", "occlusion", "--device", "sim:patch", "--out", tmp_path / "s", "--speed", "max", "--headless")
    found = examine(open_with_events(tmp_path / "s"))
    before, cuffed, after = (
        found.signals([0, 1, 2], ())[10 * at_s : 10 * at_s + 200].mean(axis=0) for at_s in (280, 460, 750)
    )
    assert ((cuffed - before) * [-1, 1] > 5).all() and np.abs(after - before).max() < 3


@pytest.mark.parametrize("at_s", [2000, 4500])
def test_a_planted_burst_is_found_at_its_time_and_frequency(at_s):
    times_s, rng = np.arange(0, 7000, 0.5), np.random.default_rng(1)
    burst = np.exp(-0.5 * ((times_s - at_s) / 500) ** 2) * np.sin(2 * np.pi * 0.0022 * times_s)
    slow = rhythms_of(
        times_s, burst + np.sin(2 * np.pi * 0.01 * times_s) + times_s / 3000 + rng.normal(0, 1, len(times_s))
    )
    column = np.searchsorted(slow.times_s, at_s)
    assert slow.peak_s == pytest.approx(at_s, abs=150)
    for values in (slow.wavelet, slow.squeezed):
        below = slow.frequencies_mhz < 5
        assert slow.frequencies_mhz[below][values[below, column].argmax()] == pytest.approx(2.2, rel=0.12)
    assert slow.course_edge.sum() * 4 == pytest.approx(2 * 614, rel=0.05)


def test_workload_follows_difficulty_in_every_output(sums, operator, tmp_path):
    (found,) = run_cli("workload", "--json", sums, "--clean", "motion").lines
    hard, easy = ([b["median_um"] for b in found["blocks"] if b["task"] == task] for task in ("hard-sums", "easy-sums"))
    assert (len(hard), len(easy)) == (5, 5) and np.mean(hard) > np.mean(easy) > 0
    operator.window.review(sums)
    assert "in hard-sums" in operator.look_at("Workload").summary.text()
    assert "exploratory" in operator.look_at("Slow rhythms").summary.text()
    run_cli("export", sums, "--format", "report", "--out", tmp_path / "r.html")
    assert (tmp_path / "r.html").read_text("utf-8").count("<img") == 5


def test_too_short_a_recording_says_how_long_it_must_be(flights):
    assert run_cli("workload", flights).refused("no task cues", "2.2 mHz needs 23 min")


def test_one_wavelength_is_refused_in_plain_words(sums):
    source = open_with_events(sums)
    stream = replace(source.stream, montage=replace(source.stream.montage, wavelengths_nm=(850.0,)))
    with pytest.raises(InputError, match="two wavelengths"):
        cleaning.cleaned(np.zeros((500, 3, 1)), 10, to_density(stream), ["cbsi"])


@pytest.mark.parametrize("step", CLEANING_STEPS)
def test_each_step_reduces_planted_artefacts_and_keeps_a_planted_response(recordings, step):
    recording, rng = read_file(TAPPING), np.random.default_rng(0)
    stream, frames = recording.stream, frames_of(recording)
    times_s, conversion = frames.times_s, to_haemoglobin(stream, Pathlength())
    shape = sum(block_response(times_s, onset_s, 10) for onset_s in np.arange(17, times_s[-1] - 40, 53))
    response = shape[:, None, None] * (density_per_um(stream.montage, Pathlength()) @ [0.6, -0.2])
    jolts = sum(
        rng.choice([-1, 1]) * np.exp(-0.5 * ((times_s - at_s) / 0.3) ** 2)
        for at_s in rng.uniform(20, times_s[-1] - 20, 12)
    )
    artefacts = jolts[:, None, None] * rng.uniform(0.3, 0.6, (len(stream.montage.pairs), 1))

    def through(added):
        return cleaning.cleaned(frames.density + added, stream.rate_hz, conversion, [step])[:, stream.montage.long, 0]

    def abrupt(signals):
        return np.median(np.std(signals[9:] - signals[:-9], axis=0))

    left = abrupt(through(artefacts) - through(0)) / abrupt(
        conversion(artefacts + 0 * frames.density)[:, stream.montage.long, 0]
    )
    kept = (
        np.median(np.polyfit(np.diff(shape), np.diff(through(artefacts + response) - through(artefacts), axis=0), 1)[0])
        / 0.6
    )
    assert left < 0.6 and kept > 0.6


def test_tddr_equals_mnes(recordings):
    density = mne.preprocessing.nirs.optical_density(mne.io.read_raw_snirf(TAPPING, verbose="error"), verbose="error")
    theirs = mne.preprocessing.nirs.tddr(density, verbose="error").get_data().T
    np.testing.assert_allclose(cleaning.tddr(density.get_data().T, density.info["sfreq"]), theirs, atol=1e-7)


def test_the_baseline_follows_a_change_of_gain_however_the_samples_are_cut():
    times_s = np.arange(600) / 10
    block = Block(times_s, (0.001 * times_s + 0.7 * (times_s > 30.4))[:, None], np.empty((600, 0)))
    for pieces in ([block], filter(None, cut_randomly(block, 0))):
        (leveller := Leveller(10)).change_at(30)
        levelled = np.concatenate([leveller(piece.times_s, piece.values) for piece in pieces])
        np.testing.assert_allclose(levelled[:, 0], 0.001 * times_s, atol=0.005)


def test_a_day_is_drawn_with_few_points_and_no_spike_is_lost():
    trend, times_s = Trend(1), np.arange(864_003) / 10
    values = np.zeros((len(times_s), 1))
    values[[123_457, 700_001, -1], 0] = 5, -3, 2
    for rows in np.array_split(np.arange(len(times_s)), 977):
        trend.append(times_s[rows], values[rows])
    at_s, drawn = trend.between(0, 86_401, 1200)
    assert len(at_s) < 2500 and sorted(set(drawn[:, 0])) == [-3, 0, 2, 5] and (np.diff(at_s) >= 0).all()
    at_s, drawn = trend.between(12_340, 12_350, 1200)
    assert (len(at_s), at_s[drawn.argmax()]) == (102, 12_345.7)


def test_the_monitor_page(operator, monkeypatch):
    monkeypatch.setattr("nirspeak.ui.pages.monitor.blood.REDRAW_S", 0)
    window, view = operator.window, operator.window.monitor_page.blood
    operator.choose(window.connect_page.device.which, "sim:patch")
    operator.click(window.connect_page.connect_button)
    operator.click(window.top_bar.steps.button(5))
    operator.watch(40)
    steady = operator.controller.view.coupling[0]
    window.side_panel.controls.widgets["led"].setValue(50)
    operator.click(window.side_panel.yawn_button)
    operator.watch(40)
    assert [plot.isVisible() for plot in view.plots] == [True, True, True, False]
    assert "Heart rate: 6" in view.vitals.text() and "Battery: 100%" in view.vitals.text()
    assert operator.controller.view.coupling[0] == pytest.approx(steady / 2, 0.05)
    assert np.abs(view.plots[0].lines[0].yData).max() < 2 and [mark.name for mark in view.plots[0].marks] == [
        "note/Yawn"
    ]
    operator.controller.engine.device.set_control("led", 100)  # unannounced, so it shows as a step
    operator.watch(8)
    level = view.plots[2].lines[0].yData[-1]
    operator.click(view.reset_button)
    operator.controller.engine.step(4.0)
    operator.controller.poll()
    assert abs(view.plots[2].lines[0].yData[-1]) < 1 and abs(level) > 10
