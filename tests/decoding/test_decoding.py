"""The decoders, on a simulated participant whose intent they cannot see."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

from helpers import FOUR, answer_to, cut_randomly, decoded, simulate, table
from nirspeak.decoding.kalman_glm.likelihood import Effort, SizeSums, log_odds
from nirspeak.decoding.offline import as_single_trials
from nirspeak.decoding.published.glm import fit_glm
from nirspeak.decoding.registry import ABLATIONS, METHODS
from nirspeak.model.answer import Readiness, Reason
from nirspeak.model.recording import Recording
from nirspeak.model.settings import Caution, Pathlength
from nirspeak.model.stream import Block, Kind
from nirspeak.processing.density import frames_of
from nirspeak.processing.haemoglobin import to_haemoglobin

ASKED_S = 280.0
YES_OR_REST = table([{"yes": "draw", "no": "rest"}])
TWO_TASKS = table([{"L": "left", "R": "right"}], ("left", "right"))


def with_values(recording, change):
    values = recording.samples.values.copy()
    change(values, recording.samples.times_s)
    return replace(recording, data=replace(recording.samples, values=values))


def only_pairs(recording, keep):
    stream = replace(
        recording.stream, montage=replace(recording.stream.montage, pairs=recording.stream.montage.pairs[keep])
    )
    samples = recording.samples
    return Recording(replace(stream, aux_names=()), Block(samples.times_s, samples.values[:, keep], samples.aux[:, :0]))


@pytest.mark.parametrize("decoder", [*METHODS, *ABLATIONS])
def test_every_decoder_finds_a_strong_answer(decoder):
    strength = 30.0 if decoder == "kalman-lda-red" else 4.0  # at 760 nm, HbO's rise and HbR's fall nearly cancel
    assert answer_to(simulate(FOUR, "C", strength=strength), FOUR, decoder=decoder).answer == "C"


@pytest.mark.parametrize("decoder", ["kalman-glm", "glm", "cut-off", "svm", "kalman-lda", "spotlight"])
@pytest.mark.parametrize(
    ("windows", "meant"), [(YES_OR_REST, "yes"), (YES_OR_REST, "no"), (TWO_TASKS, "L"), (TWO_TASKS, "R")]
)
def test_options_that_share_a_window(decoder, windows, meant):
    answer = answer_to(simulate(windows, meant, strength=4.0), windows, decoder=decoder)
    assert answer.answer == meant
    assert ("by_resting" in answer.caveats) == (meant == "no")


@pytest.mark.parametrize("decoder", ["kalman-glm", "glm", "kalman-lda", "spotlight"])
def test_any_cutting_into_blocks_gives_the_same_answer(decoder):
    recording = simulate(FOUR, "B")
    whole = answer_to(recording, FOUR, decoder=decoder)
    for seed, pieces in ((1, 7), (2, 900)):
        assert answer_to(recording, FOUR, cut_randomly(recording.samples, seed, pieces), decoder=decoder) == whole


@pytest.mark.parametrize("decoder", ["kalman-glm", "glm", "svm-t", "kalman-lda"])
def test_nothing_after_the_decision_has_any_say(decoder):
    recording = simulate(FOUR, "B")
    answer = answer_to(recording, FOUR, decoder=decoder)
    upto = np.searchsorted(recording.samples.times_s, answer.decided_at_s) + 1
    assert answer_to(recording, FOUR, [recording.samples[:upto]], decoder=decoder) == answer


def test_it_stops_early_but_never_on_one_response():
    answer = answer_to(simulate(FOUR, "A", strength=4.0), FOUR)
    assert answer.answer == "A"
    assert ASKED_S + 60 < answer.decided_at_s < ASKED_S + 100  # in the second round, as one response never decides


def test_more_caution_takes_longer():
    recording = simulate(FOUR, "D", strength=0.8)
    fast, standard, cautious = (
        answer_to(recording, FOUR, caution=c) for c in (Caution.FAST, Caution.STANDARD, Caution.CAUTIOUS)
    )
    assert fast.answer == standard.answer == cautious.answer == "D"
    assert fast.decided_at_s <= standard.decided_at_s <= cautious.decided_at_s
    assert fast.decided_at_s < cautious.decided_at_s


@pytest.mark.parametrize("seed", range(4))
def test_a_participant_who_fell_asleep_gets_no_answer(seed):
    answer = answer_to(simulate(FOUR, None, seed), FOUR)
    assert (answer.answer, answer.reason) == (None, Reason.NO_RESPONSE)


def test_a_participant_who_never_responds_is_not_even_heard_to_say_no():
    transcript = decoded(simulate(YES_OR_REST, None, strength=0.0), YES_OR_REST)
    assert transcript.verdict.readiness is Readiness.NONE
    assert transcript.entries[0].answer.reason is Reason.UNCALIBRATED


def test_without_a_response_the_verdicts_p_values_are_uniform():
    localizer = table([], trials=0, blocks=6)
    p_values = [decoded(simulate(localizer, None, seed, 0.0), localizer).verdict.p_value for seed in range(30)]
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


@pytest.mark.parametrize("decoder", ["kalman-glm", "glm", "kalman-lda"])
@pytest.mark.parametrize("pairs", [slice(0, 5), slice(None)])
def test_nans_in_mid_question_do_not_spread(decoder, pairs):
    def spoil(values, times_s):
        values[(times_s > ASKED_S + 2) & (times_s < ASKED_S + 7), pairs] = np.nan

    answer = answer_to(with_values(simulate(FOUR, "C", strength=4.0), spoil), FOUR, decoder=decoder)
    assert answer.answer == "C"
    assert 0.25 < answer.confidence <= 1


@pytest.mark.parametrize("decoder", ["kalman-glm", "glm"])
@pytest.mark.parametrize("level", [np.nan, 0.0, 0.001])
def test_a_dead_or_stuck_cap_is_never_heard_as_no(decoder, level):
    def kill(values, times_s):
        values[times_s > ASKED_S - 1] = level

    answer = answer_to(with_values(simulate(YES_OR_REST, "yes"), kill), YES_OR_REST, decoder=decoder)
    assert (answer.answer, answer.reason) == (None, Reason.BAD_SIGNAL)


def test_a_step_in_the_light_during_one_option_is_not_an_answer():
    def slip(values, times_s):
        values[(times_s > ASKED_S + 13) & (times_s < ASKED_S + 25)] *= 0.9

    assert answer_to(with_values(simulate(FOUR, None), slip), FOUR).answer is None


@pytest.mark.parametrize("decoder", ["kalman-glm", "glm", "kalman-lda", "spotlight"])
def test_without_short_pairs_accelerometer_or_rest(decoder):
    windows = table([{option: "draw"} for option in "ABCD"], rest_s=0)
    recording = simulate(windows, "D", strength=4.0)
    assert answer_to(only_pairs(recording, recording.stream.montage.long), windows, decoder=decoder).answer == "D"


@pytest.mark.parametrize("decoder", ["kalman-glm", "glm", "kalman-lda"])
@pytest.mark.parametrize("form", ["one wavelength", "one pair", "haemoglobin", "optical density"])
def test_other_forms_of_data(decoder, form):
    recording = simulate(FOUR, "C", strength=4.0)
    stream, samples, density = recording.stream, recording.samples, frames_of(recording).density
    if form == "one pair":
        recording = only_pairs(recording, [stream.montage.names.index("S3-D4")])
    else:
        stream, values = {
            "one wavelength": (
                replace(stream, montage=replace(stream.montage, wavelengths_nm=(850.0,))),
                samples.values[:, :, 1:],
            ),
            "haemoglobin": (replace(stream, kind=Kind.HAEMOGLOBIN), to_haemoglobin(stream, Pathlength())(density)),
            "optical density": (replace(stream, kind=Kind.OPTICAL_DENSITY), density),
        }[form]
        recording = Recording(stream, replace(samples, values=values))
    assert answer_to(recording, FOUR, decoder=decoder).answer == "C"


@pytest.mark.parametrize("decoder", METHODS)
@pytest.mark.parametrize("end_s", [3, 100, ASKED_S + 0.5, ASKED_S + 3, ASKED_S + 25])
def test_a_question_that_is_cut_short_still_gets_its_line(decoder, end_s):
    recording = simulate(FOUR, "D")
    answer = answer_to(recording, FOUR, [recording.samples[: int(end_s * recording.stream.rate_hz)]], decoder=decoder)
    assert (answer.answer, answer.reason) == (None, Reason.CUT_SHORT)
    assert answer.decided_at_s < end_s
    assert 0 < answer.confidence <= 1


def test_single_trials_are_answered_one_by_one():
    entries = decoded(simulate(FOUR, "C", seed=1, strength=4.0), as_single_trials(FOUR), decoder="glm").entries
    assert [(entry.name, entry.answer.answer) for entry in entries] == [(f"q1.{k}", "C") for k in (1, 2, 3, 4)]


def test_prewhitening_keeps_t_honest_in_autocorrelated_noise():
    noise = lfilter([1], [1, -0.8], np.random.default_rng(0).standard_normal((600, 500)), axis=0)
    times_s = np.arange(600.0)
    assert fit_glm(noise, times_s, np.sin(times_s / 5)[:, None]).t(np.ones(1)).std() == pytest.approx(1, abs=0.1)


def test_the_closed_form_equals_a_kalman_filters_innovations():
    """With the pattern along the first column, the other columns are what cancels its noise."""
    rng, effort = np.random.default_rng(0), Effort(lapse=0.0)
    regressors, values = rng.standard_normal((400, 2)) * (np.arange(400) > 380)[:, None], rng.standard_normal((400, 4))
    values[:, 0] += 0.8 * values[:, 1] + regressors @ [0.9, 1.2]
    prior = np.array([0, 2.0, 3.0, 4.0])

    def log_likelihood(size, covariance, variance):
        x, p, total = np.r_[size, size, 0, 0, 0], np.diag(np.r_[0, 0, variance / prior[1:]]), 0.0
        p[:2, :2] = covariance
        for c, y in zip(np.column_stack([regressors, values[:, 1:]]), values[:, 0], strict=True):
            spread = c @ p @ c + variance
            total += stats.norm.logpdf(y, c @ x, np.sqrt(spread))
            x, p = x + p @ c * (y - c @ x) / spread, p - np.outer(p @ c, p @ c) / spread
        return total

    def over_noise_levels(size, covariance):
        return np.logaddexp.reduce([log_likelihood(size, covariance, v) for v in np.geomspace(0.7, 1.6, 15)])

    covariance = effort.size_doubt**2 + effort.trial_doubt**2 * np.eye(2)
    sums = SizeSums(values, regressors, np.zeros((400, 1)), np.diag(prior))
    (closed,) = log_odds(*sums.along(np.eye(4)[:1], np.array([[0, 1]])), sums.rows, effort)
    assert closed == pytest.approx(over_noise_levels(1.0, covariance) - over_noise_levels(0.0, 0.0), abs=0.05)
    assert closed > 5
