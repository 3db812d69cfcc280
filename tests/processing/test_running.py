"""Figures of a signal that arrives in pieces equal those of the whole."""

from dataclasses import replace

import numpy as np
import pytest
import scipy

from helpers import FOUR, block_of, simulate, small_stream
from nirspeak.decoding.published.epochs import accuracy_by_latency, contrast_to_noise, smoothed
from nirspeak.devices.cap import light_figures
from nirspeak.devices.cap.fit import assess_fit, assess_pieces
from nirspeak.model.recording import Marker, Recording
from nirspeak.processing import pulse
from nirspeak.processing.density import frames_of
from nirspeak.processing.quality import Steadiness, cv_percent, usable_pairs
from nirspeak.processing.running import Spectrum, Spread, Stretches
from nirspeak.review.analysis import trial_meter
from nirspeak.review.analysis.regression_study import study_regression


def in_pieces(values, step):
    return [values[first : first + step] for first in range(0, len(values), step)]


@pytest.mark.parametrize("step", [1, 37, 5000])
def test_spread_spectrum_and_stretches_do_not_depend_on_the_cuts(step):
    values = 1e6 + np.random.default_rng(0).standard_normal((1003, 2))
    spread, spectrum, stretches, own = Spread((2,)), Spectrum(10, 75), Stretches(1003, 200, 30, lead=3), []
    for piece in in_pieces(values, step):
        spread.push(piece)
        spectrum.push(piece)
        own += [(rows[part], len(rows)) for rows, part in stretches.push(piece)]
    np.testing.assert_allclose(spread.deviation, values.std(axis=0))
    np.testing.assert_allclose(spectrum.power, scipy.signal.welch(values, 10, nperseg=75, axis=0)[1])
    np.testing.assert_array_equal(np.concatenate([rows for rows, _ in own]), values)
    assert [length for _, length in own] == [233, 260, 260, 260, 230]


def test_steadiness_is_the_decoders_rule():
    recording = simulate(FOUR, "B")
    samples = recording.samples[:900]
    values = samples.values.copy()
    values[:, 0], values[300:, 1], values[:, 2] = 0.5, np.nan, 0.0
    frames = frames_of(Recording(recording.stream, replace(samples, values=values)))
    steadiness = Steadiness(recording.stream)
    for piece in in_pieces(frames, 101):
        steadiness.push(piece)
    assert list(steadiness.usable) == list(usable_pairs(frames, recording.stream)) and not steadiness.usable[:3].any()
    np.testing.assert_allclose(steadiness.cv_percent, cv_percent(frames, recording.stream), atol=1e-9)


def test_the_fit_in_short_stretches_is_that_of_the_whole(monkeypatch):
    recording = simulate(FOUR, "B")
    whole = assess_fit(recording.samples, recording.stream)
    monkeypatch.setattr(pulse, "STRETCH_VALUES", 0)
    cut = assess_pieces(lambda: in_pieces(recording.samples, 333), recording.stream)
    for name in ("light", "snr", "cv_percent", "scalp_coupling", "peak_power", "pulse_snr", "grades", "noise_floor"):
        np.testing.assert_allclose(getattr(cut, name), getattr(whole, name), rtol=1e-5, err_msg=name)


def test_a_session_that_grows_between_the_readings_is_judged_as_it_first_was():
    recording = simulate(FOUR, "B")
    readings = iter([recording.samples[:500], recording.samples[:777]])
    grown = assess_pieces(lambda: in_pieces(next(readings), 300), recording.stream)
    np.testing.assert_allclose(grown.pulse_snr, assess_fit(recording.samples[:500], recording.stream).pulse_snr)


def test_the_dark_noise_of_hours_is_that_of_one_filtering(monkeypatch):
    monkeypatch.setattr(light_figures, "DARK_MM", 0)
    values = np.random.default_rng(0).standard_normal((9000, 3, 2)) + np.linspace(0, 50, 9000)[:, None, None]
    meter = light_figures.DarkMeter(small_stream(rate_hz=2.0), len(values))
    for piece in in_pieces(block_of(values, 2.0), 700):
        meter.push(piece)
    high_pass = scipy.signal.butter(5, 0.01, "highpass", fs=2, output="sos")
    means = scipy.ndimage.uniform_filter1d(scipy.signal.sosfiltfilt(high_pass, values, 0, "even"), 2, axis=0)
    assert meter.noise_density.value == pytest.approx(np.median(means.std(axis=0)), rel=1e-5)


def test_regression_figures_in_short_stretches_are_those_of_the_whole(monkeypatch):
    monkeypatch.setattr(trial_meter, "STRETCH_VALUES", 0)
    monkeypatch.setattr(trial_meter, "LATENCIES_S", np.array([5.0, 20.0]))
    recording = simulate(FOUR, "B")
    onsets_s, labels = list(range(60, 420, 30)), ["a", "b"] * 6
    cues = [Marker(name, at_s, 10) for name, at_s in zip(labels, onsets_s, strict=True)]
    study = study_regression(lambda: in_pieces(recording.samples, 333), recording.stream, cues)
    frames = frames_of(recording)
    study.regression.restart()
    after = study.regression.push(frames, onsets_s)
    contrast = np.mean([contrast_to_noise(frames.times_s, after, at_s) for at_s in onsets_s], axis=(0, 1))
    smooth = smoothed(after, recording.stream.rate_hz)
    np.testing.assert_allclose(study.contrast_to_noise[1], contrast, rtol=1e-6)
    assert list(study.accuracy[1]) == list(accuracy_by_latency(frames.times_s, smooth, onsets_s, labels, [5.0, 20.0]))
