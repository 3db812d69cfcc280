"""What the Review page's views share."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from nirspeak.analysis.examination import Examination, examine
from nirspeak.model.progress import Progress
from nirspeak.storage.source import Source, open_source


class Subject:
    """What is being reviewed. It is read when first needed, by one job at a time."""

    def __init__(self, path: Path, opened: Source | None = None) -> None:
        self.path, self.opened = path, opened
        self.examined: Examination | None = None

    @property
    def source(self) -> Source:
        self.opened = self.opened or open_source(self.path)
        return self.opened

    def examination(self, progress: Progress) -> Examination:
        self.examined = self.examined or examine(self.source, progress)
        return self.examined


@dataclass(frozen=True)
class Request:
    """`pair` is None for the best one."""

    subject: Subject
    pair: int | None
    clean: tuple[str, ...]
    progress: Progress

    @property
    def found(self) -> Examination:
        return self.subject.examination(self.progress)

    @property
    def chosen_pair(self) -> int:
        return self.found.best_pair if self.pair is None else self.pair


class View(QWidget):
    """`work` reads the view's controls, and returns what a job then runs. It is `stale` when that must be redone."""

    title = ""
    by_pair = cleans = False
    outdated = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.stale = True

    def applies(self, source: Source) -> bool:
        """Whether there is anything to show for this recording. It reads no samples, so it is quick."""
        return True

    def work(self) -> Callable[[Request], Any]:
        return lambda request: request.subject.source

    def show_result(self, result: Any) -> None:
        raise NotImplementedError

    def show_content(self, shown: bool) -> None:
        """What belongs to another recording is never left in sight."""
        self.setVisible(shown)

    def renew(self) -> None:
        self.stale = True
        self.outdated.emit()
