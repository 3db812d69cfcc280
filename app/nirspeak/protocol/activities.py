"""What goes on while one cue stays up: sums, symbols to look up, a catch trial, a countdown."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from nirspeak.model.events import Replied
from nirspeak.protocol.spec import Task

FIRST_PROMPT_S = 2.0  # time to take in the cue itself
SYMBOLS = "▲●■◆★✚♥♠♣"
SPACE, ENTER, BACKSPACE = "space", "enter", "backspace"


class Activity:
    """`tick` is due `due_s` after the cue. `solution` holds the right keys, for a simulated participant."""

    prompt = ""
    legend: tuple[str, ...] = ()
    speech: tuple[str, ...] = ()
    solution: tuple[str, ...] = ()
    due_s = math.inf

    def tick(self, elapsed_s: float) -> Replied | None:
        return None

    def press(self, key: str, elapsed_s: float) -> Replied | None:
        return None

    def end(self, elapsed_s: float) -> Replied | None:
        return None


class Countdown(Activity):
    def __init__(self, duration_s: float) -> None:
        self._duration_s, self.due_s = duration_s, FIRST_PROMPT_S

    def tick(self, elapsed_s: float) -> None:
        minutes, seconds = divmod(max(round(self._duration_s - elapsed_s), 0), 60)
        self.prompt, self.due_s = f"{minutes}:{seconds:02}", math.floor(elapsed_s + 1e-6) + 1


class Catch(Activity):
    def __init__(self, name: str) -> None:
        self._name, self.solution = name, (SPACE,)

    def press(self, key: str, elapsed_s: float) -> Replied | None:
        return self._reply(key, elapsed_s) if key == SPACE else None

    def end(self, elapsed_s: float) -> Replied | None:
        return self._reply("", elapsed_s)

    def _reply(self, key: str, elapsed_s: float) -> Replied | None:
        waiting, self.solution = self.solution, ()
        return Replied(self._name, "", key, bool(key), elapsed_s) if waiting else None


class Arithmetic(Activity):
    """A new sum comes when one has been typed and entered, or after `pace_s` for someone who answers aloud."""

    def __init__(self, name: str, task: Task, seed: int) -> None:
        self._name, self._task, self._rng = name, task, np.random.default_rng(seed)
        self._sum, self._typed, self._since_s, self.due_s = "", "", 0.0, FIRST_PROMPT_S

    def tick(self, elapsed_s: float) -> Replied | None:
        replied = self.end(elapsed_s)
        first, second = self._rng.integers(10 ** (self._task.digits - 1), 10**self._task.digits, 2)
        self.prompt = self._sum = f"{first} + {second}"
        self.speech, self.solution = (self._sum,), (*str(first + second), ENTER)
        self._typed, self._since_s, self.due_s = "", elapsed_s, elapsed_s + self._task.pace_s
        return replied

    def press(self, key: str, elapsed_s: float) -> Replied | None:
        if key == ENTER and self._typed:
            return self.tick(elapsed_s)
        if self._sum and (key.isdecimal() or key == BACKSPACE):
            self._typed = self._typed[:-1] if key == BACKSPACE else (self._typed + key)[: self._task.digits + 1]
            self.prompt, self.speech = f"{self._sum} = {self._typed}", ()
        return None

    def end(self, elapsed_s: float) -> Replied | None:
        right = (*self._typed, ENTER) == self.solution if self._typed else None
        return Replied(self._name, self._sum, self._typed, right, elapsed_s - self._since_s) if self._sum else None


class SymbolDigit(Activity):
    """The key pairs nine symbols with the digits 1 to 9. It is dealt anew for each block, so it cannot be learnt."""

    def __init__(self, name: str, seed: int) -> None:
        self._name, self._rng, self._since_s, self.due_s = name, np.random.default_rng(seed), 0.0, 0.0
        self.legend = tuple(SYMBOLS[k] for k in self._rng.permutation(len(SYMBOLS)))

    def tick(self, elapsed_s: float) -> None:
        others = [symbol for symbol in self.legend if symbol != self.prompt]
        self.prompt = others[self._rng.integers(len(others))]
        self.solution, self._since_s, self.due_s = (str(self.legend.index(self.prompt) + 1),), elapsed_s, math.inf

    def press(self, key: str, elapsed_s: float) -> Replied | None:
        if not (self.prompt and key.isdecimal()):
            return None
        replied = Replied(self._name, self.prompt, key, (key,) == self.solution, elapsed_s - self._since_s)
        self.tick(elapsed_s)
        return replied


def activity_for(name: str, task: Task, seed: int) -> Callable[[], Activity] | None:
    makers: dict[str | None, Callable[[], Activity]] = {
        "sums": partial(Arithmetic, name, task, seed),
        "symbol-digit": partial(SymbolDigit, name, seed),
        "catch": partial(Catch, name),
    }
    return makers.get(task.activity)
