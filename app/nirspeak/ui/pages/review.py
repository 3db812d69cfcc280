"""Step 5: read the session, test it and export it."""

from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QCheckBox, QFileDialog, QTabWidget

from nirspeak.analysis.regression_study import RegressionStudy, known_cues, study_regression
from nirspeak.analysis.watcher import Watcher
from nirspeak.model.recording import Origin, Stream
from nirspeak.session import wording
from nirspeak.session.export import export_snirf
from nirspeak.session.redecode import load_material
from nirspeak.session.stored import StoredSession
from nirspeak.session.transcript import Transcript
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.base import Page
from nirspeak.ui.pages.method_form import decoder_choice
from nirspeak.ui.pages.statistics_view import StatisticsView
from nirspeak.ui.pages.study_view import StudyView
from nirspeak.ui.pages.transcript_view import TranscriptView
from nirspeak.ui.widgets import button, card, column, holder, label, row


class ReviewPage(Page):
    """It shows the present session, unless an earlier one has been opened."""

    title = "Review"

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._opened: StoredSession | None = None
        self._exported = self._working = False
        self.headline, self.where, self.status = label("", "title"), label("", "muted"), label()
        self._banner = label("", "banner")
        self.transcript, self.again = TranscriptView(), TranscriptView()
        self.again.setPlaceholderText("After the fact: these answers were never given to anyone.")
        self.statistics, self.study = StatisticsView(controller, lambda: self.folder), StudyView()
        self.decoder, self.single_trials = decoder_choice(), QCheckBox("Each round on its own")
        self.export_button = button(
            "Export as SNIRF…", "Save the samples and cues for other programs", self._export, primary=True
        )
        self.decode_button = button("Decode", "Run the same data through this decoder", self._decode)
        self.study_button = button("Analyse", "Compare the data before and after Kalman regression", self._study)
        self._show_folder = button("Show the folder", "Open the session's folder", self._browse)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self.transcript, "Transcript")
        self.tabs.addTab(self.statistics, "Known answers")
        other = column(row((self.decoder, 1), self.single_trials, self.decode_button), (self.again, 1))
        self.tabs.addTab(holder(other), "Another decoder, after the fact")
        self.tabs.addTab(holder(column(row(self.study_button, None), (self.study, 1))), "Kalman regression")
        earlier = button("Open an earlier session…", "Review a session from another day", self._choose)
        top = card("", row((self.headline, 1), earlier, self._show_folder, self.export_button), self.where, self.status)
        self.setLayout(column(self._banner, top, (card("", self.tabs), 1)))

    @property
    def done(self) -> bool:
        return self._exported

    @property
    def folder(self) -> Path | None:
        session = self._opened or self.controller.engine
        return session.folder if session else None

    def prepare(self, stream: Stream, watcher: Watcher) -> None:
        self.show_session(None)

    def open(self, path: Path) -> None:
        self.controller.attempt(lambda: self.show_session(StoredSession(path)))

    def show_session(self, session: StoredSession | None) -> None:
        self._opened, self._exported = session, False
        self.status.clear()
        self.again.show_transcript(Transcript())
        self.refresh()

    def refresh(self) -> None:
        snapshot, opened = self.controller.snapshot, self._opened
        transcript = opened.transcript if opened else snapshot.transcript if snapshot else Transcript()
        answers = [entry.answer for entry in transcript.entries if entry.answer]
        answered = sum(answer.answer is not None for answer in answers)
        self.headline.setText(f"{answered} of {len(answers)} questions answered" if self.folder else "No session yet")
        self.where.setText(
            f"Recorded in {self.folder}" if self.folder else "Connect a device, or open an earlier session."
        )
        self._banner.setText(wording.BANNERS.get(opened.stream.origin if opened else Origin.MEASURED, ""))
        for optional in (self._banner, self.status):
            optional.setVisible(bool(optional.text()))
        for action in (self.export_button, self.decode_button, self.study_button, self._show_folder):
            action.setEnabled(self.folder is not None and not self._working)
        self.transcript.show_transcript(transcript)
        self.statistics.show_transcript(transcript)

    def _begin(self, doing: str) -> None:
        self._working = True
        self.status.setText(doing)
        self.refresh()

    def _over(self) -> None:
        self._working = False
        if self.status.text().endswith("…"):
            self.status.clear()
        self.refresh()

    def _export(self) -> None:
        if not (folder := self.folder):
            return
        name = QFileDialog.getSaveFileName(self, "Export as SNIRF", f"{folder}.snirf", "SNIRF (*.snirf)")[0]
        if not name:
            return
        path = Path(name if name.lower().endswith(".snirf") else f"{name}.snirf")
        agreed = Path(name) == path and path.exists()  # the dialog has asked about this very file

        def exported(_: None) -> None:
            self._exported = True
            self.status.setText(f"Exported to {path}, with its event table beside it.")

        self._begin("Exporting…")
        self.controller.jobs.start(lambda: export_snirf(StoredSession(folder), path, agreed), exported, self._over)

    def _decode(self) -> None:
        if folder := self.folder:
            changes, single = {"decoder": self.decoder.currentData()}, self.single_trials.isChecked()
            self._begin("Decoding…")
            self.controller.jobs.start(
                lambda: load_material(folder, changes, single_trials=single).decode(),
                self.again.show_transcript,
                self._over,
            )

    def _study(self) -> None:
        def study(session: StoredSession) -> RegressionStudy:
            return study_regression(session.recording(), known_cues(session.transcript))

        if folder := self.folder:
            self._begin("Analysing…")
            self.controller.jobs.start(lambda: study(StoredSession(folder)), self.study.show_study, self._over)

    def _choose(self) -> None:
        if name := QFileDialog.getExistingDirectory(
            self, "Open a session", str(self.controller.preferences.sessions_folder)
        ):
            self.controller.attempt(lambda: self.show_session(StoredSession(Path(name))))

    def _browse(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.folder)))
