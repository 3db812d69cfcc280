"""The choice among sessions, by date, participant and what was said."""

import html
from functools import partial
from pathlib import Path
from textwrap import shorten

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox

from nirspeak.language import later, tr
from nirspeak.model.progress import unwatched
from nirspeak.model.stream import Origin
from nirspeak.review.listing import Summary, summaries
from nirspeak.storage.stored import sessions_in
from nirspeak.ui.controller import Controller

AT_ONCE = 10  # sessions to a job, so that other work never waits long behind the list
LONGEST_SAID = 90
ORIGINS = {Origin.SIMULATED: later("simulated"), Origin.REPLAYED: later("replayed")}


class SessionList(QComboBox):
    """A session stands under its folder's name until its summary has been read, away from the window's thread."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._summaries: dict[Path, Summary | None] = {}
        self._reading = False
        self.setAccessibleName(tr("Past sessions"))
        self.setToolTip(tr("Past sessions"))
        self.setPlaceholderText(tr("No session is chosen"))
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(20)
        self.setMaxVisibleItems(20)

    def list_sessions(self, shown: Path | None) -> None:
        """List those in the sessions' folder, and the one that is `shown`, which may lie elsewhere."""
        if engine := self._controller.engine:
            self._summaries.pop(engine.folder, None)  # more may have been said since
        self.clear()
        for path in dict.fromkeys([*sessions_in(self._controller.preferences.sessions_folder), *filter(None, [shown])]):
            self.addItem(path.name, str(path))
            self.setItemData(self.count() - 1, f"<p>{html.escape(str(path))}</p>", Qt.ItemDataRole.ToolTipRole)
        self.setCurrentIndex(self.findData(str(shown)) if shown else -1)
        self._describe({})

    def _describe(self, read: dict[Path, Summary | None]) -> None:
        self._summaries |= read
        paths = [Path(self.itemData(place)) for place in range(self.count())]
        for place, path in enumerate(paths):
            if summary := self._summaries.get(path):
                self.setItemText(place, self._line(summary))
        unread = [path for path in paths if path not in self._summaries]
        if unread and not self._reading:
            self._reading = True
            jobs = self._controller.jobs
            work = jobs.apart(partial(summaries, unread[:AT_ONCE]))
            jobs.start(partial(work, unwatched), self._describe, self._read)

    def _read(self) -> None:
        self._reading = False

    def _line(self, summary: Summary) -> str:
        parts = [f"{summary.started:%Y-%m-%d %H:%M}"]
        if summary.participant:
            parts.append(self._controller.preferences.known_as(summary.participant))
        if summary.origin in ORIGINS:
            parts.append(tr(ORIGINS[summary.origin]))
        parts.append(shorten("; ".join(summary.said), LONGEST_SAID, placeholder=" …") or tr("no answers"))
        return "  ·  ".join(parts)
