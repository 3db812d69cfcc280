"""A protocol as a timeline, with its timing, tasks and senses open to change."""

import re
from collections.abc import Callable, Iterator
from html import escape
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QFileDialog, QLineEdit, QSpinBox, QTabWidget, QWidget

from nirspeak.formats.files.atomic import write_text
from nirspeak.model.cue import Sense
from nirspeak.model.errors import InputError
from nirspeak.protocol.files import own_folder
from nirspeak.protocol.preview import length_line, preview_trials
from nirspeak.protocol.spec import PACED_FORMAT, PacePlan, Protocol
from nirspeak.ui.dialog import Dialog
from nirspeak.ui.plots.timeline import Timeline
from nirspeak.ui.widgets import button, column, form, label, make, page, row, scrolled

NAMES = {
    "rest_s": "Opening rest",
    "blocks": "Blocks",
    "least_blocks": "Fewest blocks",
    "cycles": "Cycles in a block",
    "baseline_s": "Rest before each task",
    "task_s": "Task",
    "rounds": "Rounds of words in a block",
    "read_s": "Time to read",
    "read_option_s": "And for each option",
    "live": "Choose cues live",
    "most_windows": "Most windows, if live",
    "window_s": "Each option",
    "gap_s": "Rest between options",
    "recovery_s": "Rest afterwards",
    "jitter_s": "Random extra rest, up to",
    "closing_s": "Closing rest",
    "trials": "Rounds",
    "count": "How many",
    "stop_early": "End a question when sure",
    "shuffled": "Random order",
    "breaks": "A break before each block",
    "longest_effort_s": "Longest effort",
    "longest_calibration_s": "Longest calibration",
    "longest_question_s": "Longest question",
    "runs_between_breaks": "Blocks between breaks",
    "break_s": "A break",
}
Keys = dict[str, Any]


class ProtocolEditor(Dialog):
    chosen = Signal(object)

    def __init__(self, parent: QWidget, protocol: Protocol) -> None:
        super().__init__(parent, "Preview and edit the protocol")
        self._original, self._keys = protocol, protocol.model_dump(mode="json", exclude_none=True)
        self.fields: dict[str, QWidget] = {}
        self.timeline, self.length, self.tabs = Timeline(), label("", "heading"), QTabWidget()
        plans = [(key.capitalize(), self._keys[key]) for key in ("calibration", "question") if key in self._keys]
        for title, plan in (*plans, *((phase["title"], phase) for phase in self._keys["phases"])):
            self._add_tab(title, dict(self._numbers(plan)))
        if protocol.question and protocol.calibration and protocol.calibration.words:
            self._add_tab("Pace", dict(self._pace()))
        self._add_tab("Tasks", dict(self._tasks()))
        self._add_tab("Title and senses", dict(self._general()))
        self.use_button = button("Use it", "For this sitting only", self._use, primary=True)
        self.save_button = button("Save a copy…", "Keep it as a protocol of your own, and use it", self._save)
        buttons = (button("Cancel", "Leave the protocol as it was", self.reject), self.save_button, self.use_button)
        self.lay_out(self.length, self.timeline, (self.tabs, 1), buttons=buttons)
        self.resize(860, 620)
        self._show()

    @property
    def protocol(self) -> Protocol:
        """A changed one says so, since a published protocol's name vouches for its timing."""
        original = self._original
        if self._keys == original.model_dump(mode="json", exclude_none=True):
            return original
        title = self._keys["title"]
        title = (
            re.sub(r"(, as published| \(changed\))$", "", title) + " (changed)" if title == original.title else title
        )
        keys = self._keys | {"title": title}
        if "language" not in original.model_fields_set:
            del keys["language"]  # so that the copy still follows the participant's
        return Protocol.from_keys(original.name.removesuffix("-changed") + "-changed", keys)

    def _add_tab(self, title: str, fields: dict[str, QWidget]) -> None:
        self.fields |= {f"{title}: {name}": field for name, field in fields.items()}
        for name, field in fields.items():
            field.setAccessibleName(name)
            field.setToolTip(f"<p>{escape(name)}</p>")
        if fields:
            self.tabs.addTab(scrolled(page(column(form(fields), None))), title.replace("&", "&&"))

    def _setter(self, table: Keys, key: str) -> Callable[[object], None]:
        def change(value: object) -> None:
            table[key] = value
            self._show()

        return change

    def _numbers(self, table: Keys, prefix: str = "") -> Iterator[tuple[str, QWidget]]:
        for key, value in table.items():
            field: Any
            if key == "rounds" and not table["words"]:
                continue
            if isinstance(value, bool) and key in NAMES:
                (field := make(QCheckBox, checked=value)).toggled.connect(self._setter(table, key))
            elif isinstance(value, int | float) and key in NAMES:
                seconds = key.endswith("_s")
                field = (
                    make(QDoubleSpinBox, suffix=" s", decimals=1, maximum=3600)
                    if seconds
                    else make(QSpinBox, minimum=1, maximum=100)
                )
                field.setValue(value)
                field.valueChanged.connect(self._setter(table, key))
            else:
                continue
            yield prefix + NAMES[key], field
        for number, trial in enumerate(table["trials"] if isinstance(table.get("trials"), list) else (), 1):
            yield from self._numbers(trial, f"{number}. {trial['task']}: ")

    def _pace(self) -> Iterator[tuple[str, QWidget]]:
        limits = self._keys.get("pace") or PacePlan().model_dump(mode="json")
        fields = dict(self._numbers(limits))
        suited = make(QCheckBox, "Lengthen efforts, rests and questions for a weak response")
        suited.setChecked("pace" in self._keys)

        def change(on: bool) -> None:
            self._keys.pop("pace", None)
            if on:
                self._keys.update(pace=limits, format=max(self._keys["format"], PACED_FORMAT))
            for field in fields.values():
                field.setEnabled(on)
            self._show()

        suited.toggled.connect(change)
        for field in fields.values():
            field.setEnabled(suited.isChecked())
        yield "Suit each person", suited
        yield from fields.items()

    def _text(self, table: Keys, key: str) -> QLineEdit:
        field = make(QLineEdit, table[key], cursorPosition=0)
        field.textChanged.connect(self._setter(table, key))
        return field

    def _tasks(self) -> Iterator[tuple[str, QWidget]]:
        for name, task in self._keys["tasks"].items():
            yield f"{name}: cue", self._text(task, "cue")
            yield f"{name}: what to do", self._text(task, "instruction")
            if task["keys"]:
                judged, change = (
                    make(QCheckBox, "Reject trials with wrong or missing key presses", checked=True),
                    self._setter(task, "keys"),
                )
                judged.toggled.connect(lambda on, keys=task["keys"], change=change: change(keys if on else []))
                yield f"{name}: keys", judged
        yield "The word for rest", self._text(self._keys["words"], "rest")
        yield "The word for a pause", self._text(self._keys["words"], "paused")

    def _general(self) -> Iterator[tuple[str, QWidget]]:
        boxes = {
            str(s): make(
                QCheckBox,
                s.capitalize(),
                toolTip=f"Choosing this protocol switches {s} on",
                checked=s in self._keys["senses"],
            )
            for s in Sense
        }
        for box in boxes.values():
            box.toggled.connect(lambda: self._setter(self._keys, "senses")([s for s in boxes if boxes[s].isChecked()]))
        turns = make(QCheckBox, "Question by question", checked=self._keys["counterbalance"])
        turns.toggled.connect(self._setter(self._keys, "counterbalance"))
        self.senses = boxes
        yield "Title", self._text(self._keys, "title")
        yield "Description", self._text(self._keys, "description")
        yield "Senses, if not the usual", page(row(*boxes.values(), None))
        yield "Senses take turns", turns

    def _show(self) -> None:
        def show() -> None:
            self.timeline.show_trials(preview_trials(self.protocol))
            self.length.setText(length_line(self.protocol))

        sound = self.attempt(show)
        for each in (self.use_button, self.save_button):
            each.setEnabled(sound)

    def _use(self) -> None:
        self.chosen.emit(self.protocol)
        self.accept()

    def _save(self) -> None:
        def save() -> None:
            try:
                own_folder().mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(f"{own_folder()} cannot be made. Check its permissions.") from error
            start = str(own_folder() / f"{self.protocol.name}.toml")
            if name := QFileDialog.getSaveFileName(self, "Save a copy", start, "Protocols (*.toml)")[0]:
                path = Path(name if name.lower().endswith(".toml") else f"{name}.toml")
                if path != Path(name) and path.exists():
                    raise InputError(f"{path} already exists. Choose another name.")
                write_text(path, self.protocol.toml)
                self.chosen.emit(Protocol.parse(path.stem, self.protocol.toml))
                self.accept()

        self.attempt(save)
