"""The Kalman paper's parts."""

import numpy as np
import pytest
from scipy.signal import lfilter

from helpers import FOUR, TAPPING, run_cli, simulate
from nirspeak.decoding.kalman import groups
from nirspeak.decoding.kalman.bank import KalmanBank, Tuning, basis
from nirspeak.decoding.kalman.regression import KalmanRegression, tuning_frames
from nirspeak.decoding.kalman.tcca import delays_for, embed, fit_tcca
from nirspeak.decoding.kalman.tuning import drift_variance, noise_variance
from nirspeak.decoding.published.epochs import contrast_to_noise
from nirspeak.model.settings import Pathlength
from nirspeak.processing.density import frames_of
from nirspeak.processing.haemoglobin import to_haemoglobin
from nirspeak.processing.quality import usable_pairs
from nirspeak.processing.response import block_response


def textbook(signal, elapsed_s, regressors, r, q, start):
    """Eqs. 6 and 7 with whole matrices, and the response reset wherever the time since onset falls."""
    x, p, output = np.r_[np.zeros(40), start], np.diag(np.r_[np.full(40, 5.0), q]), []
    for n, y in enumerate(signal):
        if n and elapsed_s[n] < elapsed_s[n - 1]:
            x[:40] = p[:40] = p[:, :40] = 0
            p[:40, :40] = 5 * np.eye(40)
        gaussians = np.exp(-2 * (elapsed_s[n] - np.arange(-0.5, 19.1, 0.5)) ** 2) * np.sqrt(2 / np.pi)
        c = np.r_[gaussians, 1, regressors[n]]
        gain = p @ c / (c @ p @ c + r)
        x, p = x + gain * (y - c @ x), p - np.outer(gain, c @ p) + np.diag(np.r_[np.zeros(40), q])
        output.append(gaussians @ x[:40])
    return np.array(output), x


@pytest.mark.parametrize("whole", [False, True])
def test_the_bank_equals_a_textbook_filter(whole):
    rng, count = np.random.default_rng(0), 35
    elapsed_s = np.tile(np.arange(150) / 6, 2)
    signals, regressors = rng.standard_normal((300, count)), rng.standard_normal((300, 2))
    tuning = Tuning(rng.uniform(0.1, 1, count), rng.uniform(1e-4, 1e-2, (count, 3)), rng.normal(size=(count, 3)), 5.0)
    bank, parts = KalmanBank(tuning, whole), []
    for rows in (slice(0, 1), slice(1, 150), slice(150, 300)):
        if rows.start == 150:
            bank.reset_response()
        parts.append(bank.run(signals[rows], elapsed_s[rows], regressors[rows]))
    assert bank.states.shape == (count, 43)
    for k in (0, 31, 34):
        output, states = textbook(signals[:, k], elapsed_s, regressors, tuning.r[k], tuning.q[k], tuning.start[k])
        np.testing.assert_allclose(np.concatenate(parts)[:, k], output, rtol=0, atol=1e-9 if whole else 1e-6)
        np.testing.assert_allclose(
            bank.states[k, 0 if whole else 40 :], states[0 if whole else 40 :], rtol=0, atol=1e-9 if whole else 1e-6
        )


def test_sharing_the_signals_among_threads_changes_nothing(monkeypatch):
    rng, count = np.random.default_rng(0), 100
    arguments = rng.standard_normal((60, count)), np.arange(60) / 6, rng.standard_normal((60, 2))
    tuning = Tuning(rng.uniform(0.1, 1, count), rng.uniform(1e-4, 1e-2, (count, 3)), rng.normal(size=(count, 3)), 5.0)
    alone = KalmanBank(tuning).run(*arguments)
    monkeypatch.setattr("os.cpu_count", lambda: 3)
    monkeypatch.setattr(groups, "LEAST_SHARE", 1)
    np.testing.assert_array_equal(KalmanBank(tuning).run(*arguments), alone)


@pytest.mark.parametrize(("samples", "shares"), [(2, [(0, 400)]), (12, [(0, 200), (200, 400)])])
def test_a_live_step_of_a_dense_cap_leaves_a_core_for_the_cues(monkeypatch, samples, shares):
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    given = []
    groups.share_out(lambda first, end: given.append((first, end)), 400, samples)
    assert sorted(given) == shares


def test_the_bank_takes_no_samples_and_refuses_too_many_regressors():
    bank = KalmanBank(Tuning(np.ones(3), np.ones((3, 2)), np.ones((3, 2)), 5.0))
    assert bank.run(np.ones((0, 3)), np.ones(0), np.ones((0, 1))).shape == (0, 3)
    with pytest.raises(ValueError, match="14 states"):
        bank.run(np.ones((5, 3)), np.ones(5), np.ones((5, 2)))


def test_tcca_recovers_a_planted_delay():
    rng, delays = np.random.default_rng(0), delays_for(10.0)
    inputs = rng.standard_normal((2000, 3))
    targets = np.outer(np.roll(inputs[:, 1], 17), [1, -2, 0.5]) + 0.5 * rng.standard_normal((2000, 3))
    tcca = fit_tcca(targets, embed(inputs, delays))
    delay, which = np.divmod(np.abs(tcca.weights[:, 0]).argmax(), 3)
    assert (delays[delay], which) == (17, 1)
    assert tcca.correlations[0] > 0.9 > 0.3 > tcca.correlations[1]


def test_the_embedding_at_100_hz_is_the_papers():
    assert delays_for(100.0).tolist() == list(range(0, 297, 8))


@pytest.mark.parametrize("rate_hz", [3.8, 7.8, 100.0])
def test_noise_is_estimated_at_any_rate_beside_a_strong_heartbeat(rate_hz):
    rng = np.random.default_rng(0)
    times_s = np.arange(0, 150, 1 / rate_hz)
    slow = lfilter([0.002], [1, -0.999], rng.standard_normal((len(times_s), 20)), axis=0)
    rest = 0.1 * rng.standard_normal(slow.shape) + np.sin(2 * np.pi * 1.1 * times_s)[:, None] + slow
    assert noise_variance(rest, rate_hz).mean() == pytest.approx(0.01, rel=0.15)


def test_drift_variance_is_a_random_walks_step():
    walk = np.cumsum(0.2 * np.random.default_rng(0).standard_normal((3000, 30)), axis=0)
    assert drift_variance(walk, 10).mean() == pytest.approx(0.04, rel=0.1)


def test_contrast_to_noise_follows_eq_5():
    times_s = np.arange(0, 30, 0.5)
    signal = np.where(times_s >= 12, 5.0, 0) + np.resize([1.0, -1.0], len(times_s))
    assert contrast_to_noise(times_s, signal[:, None], 10.0) == pytest.approx(5 / np.sqrt(2))


def regression_on_simulation():
    recording = simulate(FOUR, "B", strength=3.0)
    frames, stream = frames_of(recording), recording.stream
    conversion, usable = to_haemoglobin(stream, Pathlength()), usable_pairs(frames, stream)
    return frames[:2200], KalmanRegression(tuning_frames(frames, 40), stream, conversion, usable), range(40, 280, 30)


def test_regression_does_not_depend_on_how_samples_are_cut():
    frames, regression, onsets_s = regression_on_simulation()
    whole = regression.push(frames, onsets_s)
    regression.restart()
    parts = [regression.push(frames[k : k + 37], onsets_s) for k in range(0, len(frames), 37)]
    np.testing.assert_allclose(np.concatenate(parts), whole, atol=1e-9)


def test_the_second_pass_finds_the_planted_shape():
    frames, regression, onsets_s = regression_on_simulation()
    times_s = np.arange(0, 18, 0.5)
    responses = basis(times_s) @ regression.second_pass(frames, onsets_s).T
    assert np.corrcoef(responses[:, responses.max(axis=0).argmax()], block_response(times_s, 0.6, 10))[0, 1] > 0.9


def test_on_a_real_recording_the_heartbeat_falls_and_contrast_rises(recordings):
    """The paper, at 100 Hz, reports 100 times less cardiac power and 4 to 6 times the contrast."""
    (figures,) = run_cli("regress", "--json", TAPPING, "--markers", "LEFT", "RIGHT").lines
    assert figures["cardiac_reduction"] > 30
    assert (np.divide(figures["contrast_to_noise"]["after"], figures["contrast_to_noise"]["before"]) > 1.3).all()
    assert figures["accuracy"]["after"][0] < 0.75 < max(figures["accuracy"]["after"])
