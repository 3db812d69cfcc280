"""Choosing a recording, and saying which task each of its markers stands for."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QDoubleSpinBox, QFileDialog, QFormLayout, QLineEdit, QScrollArea, QSpinBox, QWidget

from nirspeak.devices.replay import Replay
from nirspeak.formats.event_table import windows_beside
from nirspeak.language import tr
from nirspeak.model.errors import InputError
from nirspeak.model.recording import GAP, Recording
from nirspeak.model.schedule import REST, Role, Window
from nirspeak.protocol.markers import LEAST_CUES, MarkedPlan, plan_from_markers
from nirspeak.storage.open import open_recording
from nirspeak.storage.stored import is_session
from nirspeak.ui.controller import Controller
from nirspeak.ui.widgets import button, choice, column, form, holder, label, make, row

FILES = "*.snirf *.nirs *.xdf *.sdt *.hdr *.csv *.txt *.nir session.json"
IDLE_WORDS = ("nothing", "null", "rest", "none", "base", "control")
MOST_MARKERS = 30


def choose_recording(parent: QWidget, start: Path) -> Path | None:
    """A session is chosen by its session.json."""
    sorts = f"{tr('Recordings')} ({FILES});;{tr('All files')} (*)"
    name = QFileDialog.getOpenFileName(parent, tr("Open a recording or a session"), str(start), sorts)[0]
    return (Path(name).parent if Path(name).name == "session.json" else Path(name)) if name else None


class ReplayForm(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._loaded: tuple[Path, Recording, list[Window]] | None = None
        self.tasks: dict[str, QLineEdit] = {}
        self.path = make(
            QLineEdit,
            placeholderText=tr("A SNIRF, Homer or XDF file, or a session"),
            accessibleName=tr("The recording to replay"),
        )
        self.path.editingFinished.connect(self._typed)
        self._unit = choice(
            tr("Length unit"),
            {
                tr("Units as in file"): None,
                tr("Positions in mm"): "mm",
                tr("Positions in cm"): "cm",
                tr("Positions in m"): "m",
            },
        )
        self._unit.setMinimumContentsLength(13)
        self._unit.currentIndexChanged.connect(lambda: self.load(Path(self.path.text())) if self.path.text() else None)
        self.about = label("", "muted")
        self._markers = make(QScrollArea, widgetResizable=True, frameShape=QScrollArea.Shape.NoFrame, minimumHeight=130)
        self.task_s = make(
            QDoubleSpinBox, accessibleName=tr("Length of a task"), minimum=1, maximum=600, decimals=1, suffix=" s"
        )
        self.first = make(QSpinBox, accessibleName=tr("Cues that calibrate"), minimum=1)
        self._mapping = holder(
            column(
                label(
                    tr(
                        "Name the task of each marker. Leave one empty to ignore it, or type {rest} for doing nothing.",
                        rest=REST,
                    )
                ),
                (self._markers, 1),
                form({tr("Each task lasts"): self.task_s, tr("How many of the first cues calibrate"): self.first}),
            )
        )
        self._mapping.hide()
        browse = button(tr("Browse…"), tr("Choose a recording"), self._browse)
        layout = column(row((self.path, 1), browse, self._unit), self.about, (self._mapping, 100), None)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def load(self, path: Path) -> None:
        def read(unit: str | None = self._unit.currentData()) -> tuple[Path, Recording, list[Window]]:
            recording = open_recording(path, unit)
            recording = replace(recording, data=recording.samples)  # read here, off the window's thread
            if is_session(path):
                return path, recording, list(recording.transcript.windows)
            return path, recording, windows_beside(path)

        self._loaded = None
        self.path.setText(str(path))
        self.about.setText(tr("Opening…"))
        self._mapping.hide()
        self._controller.jobs.start(read, self._show, lambda: None if self._loaded else self.about.clear())

    def device_and_plan(self) -> tuple[Replay, MarkedPlan | None]:
        """Without a task for any marker there is no plan, and the recording is only played."""
        if not self._loaded:
            raise InputError(tr("No recording is open. Press Browse, and choose one."))
        path, recording, windows = self._loaded
        plan = MarkedPlan(tuple(windows), {}) if any(window.role is Role.LOCALIZER for window in windows) else None
        if not plan and self._mapped:
            plan = plan_from_markers(recording.markers, self._mapped, self.task_s.value(), self.first.value())
        return Replay(recording, path.name), plan

    @property
    def _mapped(self) -> dict[str, str]:
        typed = {marker: " ".join(field.text().split()) for marker, field in self.tasks.items()}
        return {marker: REST if task.lower() == REST else task for marker, task in typed.items() if task}

    def _browse(self) -> None:
        if path := choose_recording(self, Path(self.path.text()).parent):
            self.load(path)

    def _typed(self) -> None:
        if self.path.isModified() and self.path.text().strip():
            self.load(Path(self.path.text().strip().strip('"').removeprefix("replay:")).expanduser())

    def _show(self, loaded: tuple[Path, Recording, list[Window]]) -> None:
        path, recording, windows = loaded
        if str(path) != self.path.text():
            return
        self._loaded, stream = loaded, recording.stream
        minutes = recording.samples.times_s[-1] / 60
        tabled = any(window.role is Role.LOCALIZER for window in windows)
        about = tr(
            "{count} pairs at {rate:.3g} Hz, {minutes:.0f} min.",
            count=len(stream.montage.pairs),
            rate=stream.rate_hz,
            minutes=minutes,
        )
        self.about.setText(
            " ".join([about, *recording.notes, tr("Its own event table is followed.") if tabled else ""])
        )
        counts, fields = Counter(marker.name for marker in recording.markers if marker.name != GAP), QFormLayout()
        self.tasks = {}
        for name, count in [] if tabled else counts.most_common(MOST_MARKERS):
            guess = "" if count < 2 * LEAST_CUES or name.lower().startswith(IDLE_WORDS) else name.lower()
            self.tasks[name] = make(
                QLineEdit, guess, placeholderText=tr("ignored"), accessibleName=tr("Task for marker {name}", name=name)
            )
            self.tasks[name].textChanged.connect(self._recount)
            fields.addRow(label(f"{name[:30]} ({count}×)", wrap=False), self.tasks[name])
        self._markers.setWidget(listed := holder(fields))
        listed.setAutoFillBackground(False)
        self._markers.viewport().setAutoFillBackground(False)
        lengths_s = [marker.duration_s for marker in recording.markers if marker.duration_s >= 1 and marker.name != GAP]
        self.task_s.setValue(float(np.median(lengths_s or [10.0])))
        self._mapping.setVisible(bool(self.tasks))
        self._recount()

    def _recount(self) -> None:
        cues = sum(marker.name in self._mapped for marker in self._loaded[1].markers) if self._loaded else 0
        self.first.setMaximum(max(cues, 1))
        self.first.setValue(cues // 2)
