"""How long a person's efforts and rests should be, and how long their questions will then take."""

import numpy as np

from nirspeak.decoding.intent.courses import blank_rows, effort_at
from nirspeak.decoding.intent.person import Person
from nirspeak.model.answer import Pace

EFFORTS_S = (6.0, 8.0, 10.0, 12.0, 15.0, 20.0)
CYCLES = 4
CLEAREST = 4.0  # efforts vary and are missed, so no window tells more than this separation would
WORTH_WAITING = 1.15  # a longer effort must make questions this many times quicker
LEAST_WINDOWS, EVIDENCE_WINDOWS = 5.0, 36.0  # four options take the first, and the second over the separation squared
PATIENCE = 2.5  # times its usual length. If a question went on for longer, a word's faint pull would add up too
FADING = 0.6  # a rest lasts at least this share of the response's delay


def pace_of(person: Person, allowed_s: tuple[float, float] | None = None) -> Pace:
    """The shortest effort with which a question is about as quick as with any, for the first task.

    `allowed_s` holds the shortest and the longest effort that the protocol allows.
    """
    efforts_s = np.unique(np.clip(EFFORTS_S, *allowed_s)).tolist() if allowed_s else EFFORTS_S
    windows = [LEAST_WINDOWS + EVIDENCE_WINDOWS / max(_information(person, each_s), 0.1) for each_s in efforts_s]
    questions_s = np.multiply(efforts_s, windows)
    best = int(np.argmax(questions_s <= WORTH_WAITING * questions_s.min()))
    effort_s, question_s = efforts_s[best], float(round(questions_s[best]))
    rest_s = max(effort_s, float(round(FADING * person.delays_s[0])))
    return Pace(effort_s, rest_s, question_s, PATIENCE * question_s)


def _information(person: Person, effort_s: float) -> float:
    """One effort's separation squared, where efforts and rests take turns."""
    efforts = [effort_at(2 * effort_s * cycle, effort_s) for cycle in range(CYCLES)]
    rows = blank_rows(person.row_taps, -8.0, 2 * effort_s * CYCLES + 20)
    squared = float((person.regressors(rows, efforts, 0).sum(axis=1) ** 2).sum()) / (CYCLES * person.slow_noise)
    return squared / (1 + squared / CLEAREST**2)
