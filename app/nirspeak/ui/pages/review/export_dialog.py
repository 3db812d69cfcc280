"""Choosing what to export, and where."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QLocale, Signal
from PySide6.QtWidgets import QCheckBox, QFileDialog, QLineEdit, QWidget

from nirspeak.language import later, tr
from nirspeak.model.recording import Recording
from nirspeak.model.settings import EXPORTED_DATA
from nirspeak.review.export.choices import ExportOptions
from nirspeak.review.sessions import export_from
from nirspeak.ui.controller import Controller
from nirspeak.ui.dialog import Dialog
from nirspeak.ui.pages.review.cleaning_button import CleaningButton
from nirspeak.ui.widgets import button, choice, form, label, make

# Each format's title, what it is, and its file's ending.
FORMATS = {
    "report": (
        later("A report to read or print"),
        later("One page with the answers, their confidence and the signal's quality."),
        ".html",
    ),
    "csv": (later("Tables for Excel"), later("Three CSV files: signals, events and answers."), ".csv"),
    "snirf": ("SNIRF", later("For MNE, Homer and other fNIRS programs, with its event table beside it."), ".snirf"),
    "bids": ("BIDS", later("Choose an empty folder for a new dataset, or a dataset to add this session to."), ""),
}


class ExportDialog(Dialog):
    exported = Signal(object)

    def __init__(self, parent: QWidget, controller: Controller) -> None:
        super().__init__(parent, tr("Export"))
        self._controller = controller
        self.format = choice(tr("Format"), {tr(title): name for name, (title, *_) in FORMATS.items()})
        self.data, self.cleaning, self._about = choice(tr("Which signals")), CleaningButton(), label("", "muted")
        self.subject = make(
            QLineEdit,
            accessibleName=tr("Subject"),
            toolTip=tr("Letters and digits"),
            placeholderText=tr("The profile's code, or the next number"),
        )
        self.anonymous = make(
            QCheckBox, tr("Leave out dates and all typed text"), toolTip=tr("For sharing. Options are numbered")
        )
        self._form = form(
            {
                tr("Format"): self.format,
                tr("Signals"): self.data,
                tr("Cleaning"): self.cleaning,
                tr("Subject"): self.subject,
            }
        )
        self.go_button = button(tr("Export…"), tr("Choose where, and begin"), self._choose, primary=True)
        self.lay_out(
            self._form,
            self._about,
            self.anonymous,
            None,
            buttons=(button(tr("Cancel"), tr("Close this"), self.reject), self.go_button),
        )
        for box in (self.format, self.data):
            box.currentIndexChanged.connect(self._show_choices)
        self.resize(520, 300)

    def offer(self, source: Recording, clean: tuple[str, ...]) -> None:
        self._source = source
        self.data.clear()
        for name, title in EXPORTED_DATA.items():
            if name != "moments" or source.stream.flight:
                self.data.addItem(tr(title), name)
        for name, box in self.cleaning.boxes.items():
            box.setChecked(name in clean)
        self.open()
        self.go_button.setFocus()

    @property
    def _cleanable(self) -> bool:
        return self.format.currentData() == "report" or self.data.currentData() in ("density", "haemoglobin")

    def _show_choices(self) -> None:
        name = self.format.currentData()
        self._about.setText(tr(FORMATS[name][1]))
        for field, shown in (
            (self.data, name != "report"),
            (self.cleaning, self._cleanable),
            (self.subject, name == "bids"),
        ):
            self._form.setRowVisible(field, shown)

    def _choose(self) -> None:
        """The file dialog asks before it replaces the file that it names, and that is the only consent there is."""
        name, origin, anonymous = self.format.currentData(), self._source.path, self.anonymous.isChecked()
        ending = FORMATS[name][2]
        if ending:
            start = origin.parent / (("session" if anonymous else origin.stem + "_export" * origin.is_file()) + ending)
            picked = QFileDialog.getSaveFileName(self, tr("Export"), str(start), f"{tr(FORMATS[name][0])} (*{ending})")[
                0
            ]
        else:
            picked = QFileDialog.getExistingDirectory(self, tr("The dataset's folder"))
        if not picked:
            return
        path = Path(picked if picked.lower().endswith(ending) else picked + ending)
        agreed, clean = path == Path(picked) and path.is_file(), self.cleaning.steps * self._cleanable
        choices = ExportOptions(
            self.data.currentData(),
            clean,
            anonymous,
            agreed,
            QLocale().decimalPoint() == ",",
            self.subject.text().strip(),
        )
        self.accept()
        jobs = self._controller.jobs
        work = jobs.apart(partial(export_from, origin, name, path, choices))
        jobs.watched(later("Exporting"), work, lambda _: self.exported.emit(path))
