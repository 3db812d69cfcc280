"""A protocol at one person's pace. Only a protocol with the key `pace` ever changes."""

from nirspeak.model.answer import Pace
from nirspeak.protocol.spec import Protocol

SEARCHING = Pace(10.0, 10.0, 0.0, 0.0)  # while no response shows: a weak or slow one needs longer efforts
AROUND_WINDOWS_S = 30.0  # of a question: its reading, and the wait for the last response


def allowed_efforts_s(protocol: Protocol) -> tuple[float, float] | None:
    """The shortest and the longest effort that a question can get. None if the timing is fixed."""
    if not (protocol.pace and protocol.question):
        return None
    return protocol.question.window_s, max(protocol.question.window_s, protocol.pace.longest_effort_s)


def paced(protocol: Protocol, pace: Pace | None) -> Protocol:
    """Nothing gets shorter than the protocol has it. Its text stays as it was written."""
    limits, calibration, question = protocol.pace, protocol.calibration, protocol.question
    if not (pace and limits and calibration and question):
        return protocol
    effort_s = min(pace.effort_s, limits.longest_effort_s)
    rest_s = min(pace.rest_s, limits.longest_effort_s)
    window_s = max(question.window_s, effort_s)
    allowed_s = limits.longest_question_s - AROUND_WINDOWS_S
    longest_s = max(question.most_windows * question.window_s, min(pace.longest_s, allowed_s))
    calibrating = {"task_s": max(calibration.task_s, effort_s), "recovery_s": max(calibration.recovery_s, rest_s)}
    asking = {
        "window_s": window_s,
        "rest_window_s": max(question.rest_window_s or window_s, rest_s),
        "most_windows": int(longest_s // window_s),
        "most_windows_if_moved": int(max(longest_s, allowed_s) // window_s),
    }
    changed = {
        "calibration": calibration.model_copy(update=calibrating),
        "question": question.model_copy(update=asking),
    }
    return protocol.model_copy(update=changed)
