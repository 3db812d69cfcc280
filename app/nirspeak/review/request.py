"""What is being reviewed, and one request for something about it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from nirspeak.model.errors import InputError
from nirspeak.model.progress import Progress
from nirspeak.model.recording import OnDisk, Recording
from nirspeak.model.stream import Block
from nirspeak.review.analysis.examination import Examination, examine
from nirspeak.storage.open import open_with_events


class Reading:
    """A recording that is read when first needed, and then kept for the next request."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._examined: Examination | None = None

    @cached_property
    def source(self) -> Recording:
        """With its samples."""
        return open_with_events(self._path)

    @cached_property
    def outline(self) -> Recording:
        """The source without its samples, for the window, and with all that is slow to work out from its events."""
        outline = replace(self.source, data=OnDisk(_no_samples, len(self.source.data)))
        _ = outline.transcript, outline.markers, outline.cues
        return outline

    def examination(self, progress: Progress) -> Examination:
        """The samples, made ready for the figures."""
        self._examined = self._examined or examine(self.source, progress)
        return self._examined


@dataclass(frozen=True)
class Look:
    """What the operator has chosen. `visit` is new each time that a path is opened. `pair` is None for the best."""

    path: Path
    visit: int
    pair: int | None
    clean: tuple[str, ...]


@dataclass(frozen=True)
class Request:
    """A look, as the work for it is given it."""

    look: Look
    progress: Progress

    @property
    def reading(self) -> Reading:
        return _reading(self.look.path, self.look.visit)

    @property
    def found(self) -> Examination:
        return self.reading.examination(self.progress)

    @property
    def clean(self) -> tuple[str, ...]:
        return self.look.clean

    @property
    def chosen_pair(self) -> int:
        return self.found.best_pair if self.look.pair is None else self.look.pair


def answer(
    work: Callable[[Request], Any], look: Look, outlined: bool, progress: Progress
) -> tuple[Recording | None, Any]:
    """The outline, unless the window has it already, and what `work` gives or the `InputError` that it raises."""
    request, outline = Request(look, progress), None
    try:
        outline = None if outlined else request.reading.outline
        return outline, work(request)
    except InputError as error:
        return outline, InputError(str(error))


def outline_of(request: Request) -> Recording:
    """The work for a view that needs no samples."""
    return request.reading.outline


@lru_cache(maxsize=1)
def _reading(path: Path, visit: int) -> Reading:
    return Reading(path)


def _no_samples(progress: Progress) -> Iterable[Block]:
    raise RuntimeError("An outline has no samples.")
