"""Outputs that are switched on and off in short patterns: motors, a wristband, trigger lines."""

import atexit
import contextlib
import queue
import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence

from nirspeak.cues.output import Output, Shown
from nirspeak.language import tr
from nirspeak.model.cue import Cue
from nirspeak.model.errors import InputError

Pattern = Sequence[tuple[int, float]]  # each level, and for how many seconds; 0 is off
CHECK_EVERY_S = 0.5


class Wire(ABC):
    """All its methods but `pattern` and `accept` run on the pulser's thread, and raise `InputError` or `OSError`."""

    name: str
    by_place = False

    @abstractmethod
    def open(self, cancelled: threading.Event) -> None: ...

    @abstractmethod
    def set(self, level: int) -> None: ...

    @abstractmethod
    def check(self) -> None:
        """Raises if the link is gone."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def pattern(self, cue: Cue) -> Pattern: ...


class Pulser(Output):
    """Every pattern ends switched off, as does every way out: a new cue, an error, closing, the program's end.

    It connects in the background, and again whenever the link breaks. Meanwhile it has `trouble`.
    """

    wordless = True

    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        self.name = wire.name
        self.by_place = wire.by_place
        self.trouble = tr("Still connecting to the {name}. Try again in a moment.", name=wire.name)
        self._cues: queue.SimpleQueue[tuple[Pattern, Shown]] = queue.SimpleQueue()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_connected, name="nirspeak-pulser", daemon=True)
        atexit.register(self.close)
        self._thread.start()

    def prepare(self, cues: Sequence[Cue]) -> None:
        for cue in cues:
            self.wire.pattern(cue)

    def length_s(self, cue: Cue) -> float:
        with contextlib.suppress(InputError):
            return sum(seconds for _, seconds in self.wire.pattern(cue))
        return 0.0

    def present(self, cue: Cue, shown: Shown) -> None:
        with contextlib.suppress(InputError):  # `prepare` has refused it; unconfirmed, the run waits
            if not (pattern := self.wire.pattern(cue)):
                shown(0.0)
            elif not self.trouble:
                self._cues.put((pattern, shown))

    def close(self) -> None:
        self._closing.set()
        self._cues.put(((), lambda _: None))
        self._thread.join()
        atexit.unregister(self.close)

    def _keep_connected(self) -> None:
        while not self._closing.is_set():
            try:
                self.wire.open(self._closing)
                self.wire.set(0)
                while not self._cues.empty():  # they are long overdue
                    self._cues.get()
                self.trouble = None
                self._serve()
            except InputError as error:
                self.trouble = tr("No {name}. {error}", name=self.name, error=error)
            except Exception as error:
                self.trouble = tr(
                    "The link to the {name} broke ({error}). Check the cable or the battery.",
                    name=self.name,
                    error=error,
                )
            finally:
                with contextlib.suppress(Exception):  # the link may be gone
                    self.wire.set(0)
                with contextlib.suppress(Exception):
                    self.wire.close()
            self._closing.wait(CHECK_EVERY_S)

    def _serve(self) -> None:
        coming = None
        while not self._closing.is_set():
            if coming := coming or self._next(CHECK_EVERY_S):
                coming = self._play(*coming)
            else:
                self.wire.check()

    def _play(self, pattern: Pattern, shown: Shown) -> tuple[Pattern, Shown] | None:
        """Returns the cue that cut it short, if one did."""
        coming = None
        for place, (level, seconds) in enumerate(pattern):
            self.wire.set(level)
            if not place:
                shown(0.0)
            if coming := self._next(seconds):
                break
        self.wire.set(0)
        return coming

    def _next(self, patience_s: float) -> tuple[Pattern, Shown] | None:
        try:
            return self._cues.get(timeout=patience_s)
        except queue.Empty:
            return None
