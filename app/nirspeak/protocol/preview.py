"""A protocol at full length, before it is run."""

from functools import lru_cache

from nirspeak.language import operator_language, tr
from nirspeak.model.durations import clock_time
from nirspeak.model.question import Question
from nirspeak.model.settings import Settings
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.steps import Trial, length_s, question_trials, reading_step
from nirspeak.protocol.study import study_trials
from nirspeak.protocol.told import calibration_trials


def example_question(protocol: Protocol) -> Question:
    """With four options, or as near to four as the protocol allows."""
    fewest, most = protocol.asking.options
    count = min(max(4, fewest), most)
    return Question("?", ("yes", "no") if count == 2 else tuple("ABCDEF"[:count]))


def preview_trials(protocol: Protocol, seed: int = 0) -> list[Trial]:
    """A whole study, or a calibration and one question."""
    question = question_trials(protocol, "q1", example_question(protocol)) if protocol.question else []
    return [*study_trials(protocol, Settings(), seed), *calibration_trials(protocol, seed), *question]


def length_line(protocol: Protocol) -> str:
    """How long it takes, in the operator's language."""
    return _length_line(protocol.name, protocol.toml, operator_language())


@lru_cache(maxsize=8)
def _length_line(name: str, toml: str, _language: str) -> str:
    protocol = Protocol.parse(name, toml)
    whole_s, plan = length_s(preview_trials(protocol)), protocol.question
    if not (plan and protocol.calibration):
        if any(phase.breaks for phase in protocol.phases):
            return tr("It takes {duration}, and the breaks.", duration=clock_time(whole_s))
        return tr("It takes {duration}.", duration=clock_time(whole_s))
    calibration_s = length_s(calibration_trials(protocol))
    if plan.live:
        whole_s = calibration_s + reading_step(protocol, "q1", example_question(protocol)).duration_s
        whole_s += max(plan.most_windows * plan.window_s, protocol.pace.longest_question_s if protocol.pace else 0)
    question_s = whole_s - calibration_s
    calibration = _duration(calibration_s, bool(protocol.calibration.least_blocks))
    if protocol.pace and (least := protocol.calibration.least_blocks):
        least_s, most_s = length_s(calibration_trials(protocol)[: least + 1]), protocol.pace.longest_calibration_s
        calibration = tr("{fewest} to {most}", fewest=clock_time(least_s), most=clock_time(most_s))
    return tr(
        "Calibration takes {calibration}, and a question with {options} options {question}.",
        calibration=calibration,
        options=len(example_question(protocol).options),
        question=_duration(question_s, plan.stop_early),
    )


def _duration(seconds: float, may_end_early: bool) -> str:
    return tr("at most {duration}", duration=clock_time(seconds)) if may_end_early else clock_time(seconds)
