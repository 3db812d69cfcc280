"""Step 5: look through a session or anyone's recording, and export it."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QUrl
from PySide6.QtGui import QDesktopServices, QShowEvent
from PySide6.QtWidgets import QListWidget, QStackedWidget

from nirspeak.language import later, tr
from nirspeak.live.engine import Engine
from nirspeak.live.figures.watcher import Watcher
from nirspeak.model.errors import InputError
from nirspeak.model.recording import Recording
from nirspeak.model.stream import Origin, Stream
from nirspeak.review.request import Look, answer
from nirspeak.storage.damage import CUT_OFF
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.base import Page
from nirspeak.ui.pages.connect.replay_form import choose_recording
from nirspeak.ui.pages.review.answers import OtherDecoderView, StatisticsView, StoryView
from nirspeak.ui.pages.review.charts import chart_views
from nirspeak.ui.pages.review.cleaning_button import CleaningButton
from nirspeak.ui.pages.review.export_dialog import ExportDialog
from nirspeak.ui.pages.review.session_list import SessionList
from nirspeak.ui.pages.review.traces import TracesView
from nirspeak.ui.pages.review.view import ReviewView, Subject
from nirspeak.ui.widgets import button, card, choice, column, holder, label, make, row

NOTHING = later("Choose an earlier session above, or open a recording. A session that you connect is listed here too.")


class ReviewPage(Page):
    """It shows the present session as it stood when the page was opened, unless another has been chosen."""

    title = later("Review")

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.subject: Subject | None = None
        self._present: Path | None = None  # the present session's folder, when it was last opened here
        self._exported = False
        self._listed: Recording | None = None
        self._views_for: tuple[Recording | None, bool | None] = None, None
        self.headline, self.status = label("", "title", wrap=False), label("", "muted")
        self.notes = label("", "warning")
        self.sessions = SessionList(controller)
        self.sessions.activated.connect(lambda: self.open(Path(self.sessions.currentData())))
        self.export_button = button(tr("Export…"), tr("As a report, or for other programs"), self._export, primary=True)
        self.dialog = ExportDialog(self, controller)
        self.dialog.exported.connect(self._was_exported)
        self._show_folder = button(tr("Show the folder"), tr("Open the folder that it is in"), self._browse)
        other = button(tr("Open…"), tr("A recording, or a session from elsewhere"), self._choose)
        every = [
            StoryView(controller),
            StatisticsView(controller),
            OtherDecoderView(controller),
            TracesView(controller),
            *chart_views(controller),
        ]
        self.views: dict[str, ReviewView] = {view.title: view for view in every}
        self.list = make(
            QListWidget, accessibleName=tr("What to look at"), toolTip=tr("What to look at"), maximumWidth=210
        )
        self.list.addItems([tr(title) for title in self.views])
        self.notice, self._stack = label("", "heading"), QStackedWidget()
        for view in every:
            self._stack.addWidget(view)
            view.outdated.connect(self.refresh)
        self._problems: dict[ReviewView, str] = {}
        self._shown: dict[ReviewView, Subject] = {}
        self.pair, self.cleaning = choice(tr("Which pair")), CleaningButton()
        self.pair.activated.connect(lambda: self._renew([view for view in every if view.by_pair]))
        self.cleaning.changed.connect(lambda: self._renew([view for view in every if view.cleans]))
        self.list.setCurrentRow(0)
        self.list.currentRowChanged.connect(self.refresh)
        top = column(row((self.headline, 1), self._show_folder, self.export_button), row((self.sessions, 1), other))
        self._shared = holder(row(self.pair, self.cleaning, None))
        body = card("", row(self.list, (column(self._shared, self.notice, (self._stack, 1)), 1)))
        self.setLayout(column(top, self.notes, self.status, (body, 1)))

    @property
    def done(self) -> bool:
        return self._exported

    @property
    def view(self) -> ReviewView:
        return list(self.views.values())[self.list.currentRow()]

    @property
    def origin(self) -> Origin | None:
        return self.subject.opened.stream.origin if self.subject and self.subject.opened else super().origin

    def prepare(self, stream: Stream, watcher: Watcher) -> None:
        self.subject = self._present = None
        self._exported = False

    def open(self, path: Path, opened: Recording | None = None) -> None:
        self.subject = Subject(path, opened)
        self.status.clear()
        self._list_sessions()
        self._renew(list(self.views.values()))

    def showEvent(self, event: QShowEvent) -> None:
        engine = self.controller.engine
        if engine and not event.spontaneous() and (not self.subject or self.subject.path == self._present):
            self._open_present(engine)
        self._list_sessions()

    def _open_present(self, engine: Engine) -> None:
        self._present = engine.folder
        self.open(engine.folder)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "_shared"):
            self._renew(list(self.views.values()))

    def refresh(self) -> None:
        engine = self.controller.engine
        if engine and self.subject and self.subject.path == self._present != engine.folder:  # it has been moved
            self.dialog.reject()
            self._open_present(engine)
        source = self.subject.opened if self.subject else None
        self._list_views(source)
        view, jobs = self.view, self.controller.jobs
        answered, questions = source.transcript.tally if source else (0, 0)
        self.headline.setText(
            tr("{answered} of {count} answered", answered=answered, count=questions) if questions else tr("Review")
        )
        self.export_button.setEnabled(bool(source))
        self._show_folder.setEnabled(bool(source))
        self.pair.setVisible(view.by_pair)
        self._shared.setVisible(bool(source) and (view.by_pair or view.cleans))
        self.cleaning.setVisible(view.cleans)
        if source and source is not self._listed:
            self._list_pairs(source)
        self.notice.setText(tr(NOTHING) if not self.subject else self._problems.get(view, ""))
        self._stack.setCurrentWidget(view)
        view.show_content(bool(source) and not self.notice.text() and self._shown.get(view) is self.subject)
        running = self.controller.live and self.subject is not None and self.subject.path == self._present
        notes = [note for note in source.notes if not (running and note == tr(CUT_OFF))] if source else []
        self.notes.setText(" ".join(notes))
        for optional in (self.notes, self.status, self.notice):
            optional.setVisible(bool(optional.text()))
        if self.subject and view.stale and self.isVisible() and not jobs.title:
            self._work_out(self.subject, view)

    def _work_out(self, subject: Subject, view: ReviewView) -> None:
        view.stale = False
        if layout := self.layout():
            layout.activate()
        pair = self.pair.currentData() if subject.opened is self._listed else None
        look = Look(subject.path, subject.visit, pair, self.cleaning.steps)
        work = self.controller.jobs.apart(partial(answer, view.work(), look, bool(subject.opened)))

        def show(reply: tuple[Recording | None, Any]) -> None:
            outline, result = reply
            subject.opened = subject.opened or outline
            if subject is self.subject:
                self._problems[view] = str(result) if isinstance(result, InputError) else ""
                if not self._problems[view]:
                    self._shown[view] = subject
                    view.show_result(result)
                self.controller.changed.emit()

        self._problems[view] = ""
        self.controller.jobs.watched(tr("Working it out"), work, show, lambda: self._gave_up(view))

    def _gave_up(self, view: ReviewView) -> None:
        self._problems[view] = tr("This was not finished. Choose the session again to try once more.")

    def _renew(self, views: list[ReviewView]) -> None:
        for view in views:
            view.stale = True
        self.refresh()

    def _list_pairs(self, source: Recording) -> None:
        self._listed, montage = source, source.stream.montage
        if not self.list.hasFocus():
            self.focus_next_action()
        self.pair.clear()
        self.pair.addItem(tr("The best pair"), None)
        for k, (name, distance_mm) in enumerate(zip(montage.names, montage.distances_mm, strict=True)):
            self.pair.addItem(f"{name}, {distance_mm:.0f} mm", k)

    def _list_sessions(self) -> None:
        self.sessions.list_sessions(self.subject.path if self.subject else None)

    def _list_views(self, source: Recording | None) -> None:
        """Only those that have something to show, and of them without the researcher's switch only the plain ones."""
        key = source, self.controller.researcher
        if key == self._views_for:
            return
        if key[1] != self._views_for[1]:
            next(iter(self.views.values())).stale = True  # the transcript has figures for researchers
        self._views_for = key
        for place, view in enumerate(self.views.values()):
            applies = view.applies(source) if source else place == 0
            self.list.setRowHidden(place, not (applies and (view.plain or self.controller.researcher)))
        if source and self.list.isRowHidden(self.list.currentRow()):
            self.list.setCurrentRow(0)

    def _export(self) -> None:
        if self.subject and self.subject.opened:
            self.dialog.offer(self.subject.opened, self.cleaning.steps)

    def _was_exported(self, path: Path) -> None:
        self._exported = True
        self.status.setText(tr("Exported to {path}", path=path))
        self.controller.changed.emit()

    def _choose(self) -> None:
        if path := choose_recording(self, self.controller.preferences.sessions_folder):
            self.open(path)

    def _browse(self) -> None:
        if self.subject:
            QDesktopServices.openUrl(
                QUrl.fromLocalFile(self.subject.path if self.subject.path.is_dir() else self.subject.path.parent)
            )
