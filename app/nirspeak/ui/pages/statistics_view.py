"""How good a session's answers were, where the true ones are known."""

import threading
from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QProgressBar, QWidget

from nirspeak.analysis.permutation import permutation_p, shuffled_right_answers
from nirspeak.session import wording
from nirspeak.session.redecode import load_material
from nirspeak.session.transcript import Transcript
from nirspeak.ui.controller import Controller
from nirspeak.ui.widgets import button, column, label, make, row

PERMUTATIONS = 199
NOTHING_KNOWN = "No question with a known answer has been asked. Run a known-answer check on the Ask page."


class StatisticsView(QWidget):
    def __init__(self, controller: Controller, folder: Callable[[], Path | None]) -> None:
        super().__init__()
        self._controller, self._folder = controller, folder
        self._cancel: threading.Event | None = None
        self.figures, self.result = label(), label()
        self.progress = make(
            QProgressBar, accessibleName="Shuffles done", maximum=PERMUTATIONS, textVisible=False, visible=False
        )
        self.permute_button = button(
            "Permutation test", "Decode again many times with a shuffled calibration", self._toggle
        )
        self.setLayout(column(self.figures, row(self.permute_button, (self.progress, 100), None), self.result, None))

    def show_transcript(self, transcript: Transcript) -> None:
        score = transcript.score
        lines = wording.score_details(score) if score.questions else [NOTHING_KNOWN]
        self.figures.setText("\n\n".join([*lines, *map(wording.check_line, transcript.checks)]))
        self.permute_button.setEnabled(bool(self._cancel or (score.questions and not self._controller.busy)))

    def _toggle(self) -> None:
        if self._cancel:
            self._cancel.set()
        elif folder := self._folder():
            self._cancel = cancel = threading.Event()
            self.permute_button.setText("Cancel")
            self.progress.setValue(0)
            self.progress.show()
            self._controller.jobs.start(lambda: self._permute(folder, cancel), self.result.setText, self._over)

    def _permute(self, folder: Path, cancel: threading.Event) -> str:
        material, jobs = load_material(folder, {}), self._controller.jobs
        observed, shuffled = material.decode().score.right, []
        for right in shuffled_right_answers(material, PERMUTATIONS):
            if cancel.is_set() or jobs.cancelled.is_set():
                return "The permutation test was cancelled."
            shuffled.append(right)
            jobs._arrived.emit(lambda: self.progress.setValue(len(shuffled)))
        p = permutation_p(observed, shuffled)
        return f"{folder.name} against {len(shuffled)} shuffled calibrations: {wording.p_value(p)}."

    def _over(self) -> None:
        self._cancel = None
        self.permute_button.setText("Permutation test")
        self.progress.hide()
