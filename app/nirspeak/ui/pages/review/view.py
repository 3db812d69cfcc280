"""What the Review page's views share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from nirspeak.model.recording import Recording
from nirspeak.review.request import Request, outline_of


@dataclass(eq=False)
class Subject:
    """What is being reviewed. Once `opened`, the window knows its events; its samples stay with the helper."""

    path: Path
    opened: Recording | None = None
    visit: int = field(default_factory=count().__next__)


class ReviewView(QWidget):
    """One thing to look at. It is `stale` when its work must be redone. Only a `plain` one is for everybody."""

    title = ""
    by_pair = cleans = plain = False
    outdated = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.stale = True

    def applies(self, source: Recording) -> bool:
        """Whether there is anything to show for this recording. It reads no samples, so it is quick."""
        return True

    def work(self) -> Callable[[Request], Any]:
        """Read the controls, and return what the helper then runs: a function of `review/`, or a `partial` of one."""
        return outline_of

    def show_result(self, result: Any) -> None:
        raise NotImplementedError

    def show_content(self, shown: bool) -> None:
        """What belongs to another recording is never left in sight."""
        self.setVisible(shown)

    def renew(self) -> None:
        self.stale = True
        self.outdated.emit()
