import pytest
from scipy import stats

from nirspeak.conversation.wording import results as wording
from nirspeak.model.record.scores import Outcome, score, wolpaw_bits
from nirspeak.model.record.transcript import Check


def outcomes(answers, truth="Yes", options=("Yes", "No")):
    return [Outcome(options, truth, answer, 30.0) for answer in answers]


@pytest.mark.parametrize(("right", "count", "options"), [(19, 30, 2), (5, 6, 2), (24, 72, 4), (8, 18, 4)])
def test_the_thesiss_thresholds_miss_the_exact_tail(right, count, options):
    result = score(outcomes(["0"] * right + ["1"] * (count - right), "0", tuple(map(str, range(options)))))
    assert result.p_value == pytest.approx(stats.binomtest(right, count, 1 / options, "greater").pvalue)
    assert result.interval == pytest.approx(tuple(stats.binomtest(right, count).proportion_ci()))
    assert result.p_value > 0.05


def test_sensitivity_specificity_and_rate():
    result = score(outcomes(["Yes", "Yes", "Yes", None]) + outcomes(["No", "No", None, None], "No"))
    assert (result.right, result.wrong, result.sensitivity, result.specificity) == (5, 0, 0.75, 0.5)
    assert result.bits_per_minute == pytest.approx(5 / 4)


def test_wolpaw_bits():
    assert [wolpaw_bits(4, 1), wolpaw_bits(2, 0.5), wolpaw_bits(2, 0.9)] == pytest.approx([2, 0, 0.531], abs=1e-3)


@pytest.mark.parametrize(
    ("answers", "passed"),
    [
        (["Yes"] * 8, True),
        (["Yes"] * 7 + [None], True),
        (["Yes"] * 7 + ["No"], False),
        (["Yes"] * 6 + [None] * 2, False),
        (["Yes"] * 7, False),
    ],
)
def test_a_check_passes_only_whole_and_without_a_wrong_answer(answers, passed):
    assert Check(1, 8, score(outcomes(answers))).passed == passed


def test_confidence_is_never_rounded_up():
    assert [wording.percent(p) for p in (0.9499, 0.9999, 1.0)] == ["94%", "over 99%", "over 99%"]
