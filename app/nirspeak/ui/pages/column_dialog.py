"""Saying what each column of an LSL stream is."""

from pathlib import Path

from PySide6.QtWidgets import QDialog, QFileDialog, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from nirspeak.devices.lsl.column_maps import forget_map, recall_map, remember_map
from nirspeak.formats.column_map import Channel, ColumnMap, map_from_file
from nirspeak.formats.stream_layout import Unpacker
from nirspeak.model.errors import InputError
from nirspeak.model.recording import Kind
from nirspeak.ui.widgets import button, choice, column, label, make, row

HEADINGS = ("Source", "Detector", "Wavelength (nm)", "Distance (mm)", "Or another signal")
KINDS = {"Light levels": Kind.INTENSITY, "Optical density": Kind.OPTICAL_DENSITY, "Haemoglobin (µM)": Kind.HAEMOGLOBIN}
CHROMOPHORES = ("HbO", "HbR")
MONTAGE_FILTER = "Montages (*.json *.snirf *.SD *.sd *.nirs *.mat *.tsv)"
HELP = (
    "Each row is one column of the stream. Fill the rows from a montage file, or type them. For haemoglobin, type HbO "
    "or HbR as the wavelength. Name movement columns ACCEL_X, ACCEL_Y and ACCEL_Z. Empty rows are ignored."
)


class ColumnDialog(QDialog):
    def __init__(self, parent: QWidget, name: str, columns: int) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"The columns of {name}")
        self._name, self._base = name, ColumnMap(columns=columns, channels=())
        self.table = make(QTableWidget, columns, len(HEADINGS), accessibleName="Columns")
        self.table.setHorizontalHeaderLabels(HEADINGS)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.kind, self.error = choice("The stream holds", KINDS), label("", "warning")
        self.order = choice(
            "Order of a montage's columns", {"Wavelengths side by side": False, "One wavelength, then the next": True}
        )
        self.fill_button = button("Fill from a file…", "A JSON channel list, or a montage", self._fill)
        self.save_button = button("Save", "Remember this for streams of this name", self._save, primary=True)
        forget = button("Forget", "Go by the stream's own description again", self._forget)
        self.save_button.setDefault(True)
        self.setLayout(
            column(
                label(HELP),
                row((self.kind, 1), (self.order, 1), self.fill_button),
                (self.table, 1),
                self.error,
                row(forget, None, button("Cancel", "Change nothing", self.reject), self.save_button),
            )
        )
        self.resize(780, 560)
        self._show(recall_map(name, columns) or self._base)

    def _show(self, column_map: ColumnMap) -> None:
        self._base, haemoglobin = column_map, column_map.kind is Kind.HAEMOGLOBIN
        self.kind.setCurrentIndex(list(KINDS.values()).index(column_map.kind))
        self.table.clearContents()
        for c in column_map.channels:
            component = CHROMOPHORES[int(c.component)] if haemoglobin else f"{c.component:g}"
            for place, text in enumerate((str(c.source), str(c.detector), component, f"{c.distance_mm:.2f}")):
                self.table.setItem(c.column, place, QTableWidgetItem(text))
        for name, at in column_map.aux.items():
            self.table.setItem(at, len(HEADINGS) - 1, QTableWidgetItem(name))

    def _read(self) -> ColumnMap:
        kind, channels, aux = Kind(self.kind.currentData()), [], {}
        for at in range(self.table.rowCount()):
            *cells, other = (
                item.text().strip() if (item := self.table.item(at, k)) else "" for k in range(len(HEADINGS))
            )
            if any(cells):
                channels.append(_channel(at, cells, kind))
            elif other:
                aux[other] = at
        return self._base.model_copy(update={"kind": kind, "channels": tuple(channels), "aux": aux})

    def _fill(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Open a montage", "", MONTAGE_FILTER)[0]:
            try:
                self._show(map_from_file(Path(name), self._base.columns, by_wavelength=self.order.currentData()))
                self.error.clear()
            except InputError as error:
                self.error.setText(str(error))

    def _save(self) -> None:
        try:
            Unpacker((column_map := self._read()).layout())
            remember_map(self._name, column_map)
            self.accept()
        except InputError as error:
            self.error.setText(str(error))

    def _forget(self) -> None:
        forget_map(self._name)
        self.reject()


def _channel(at: int, cells: list[str], kind: Kind) -> Channel:
    source, detector, component, distance = (cell.lower().replace(",", ".") for cell in cells)
    try:
        numbers = int(source.removeprefix("s")), int(detector.removeprefix("d"))
        value = ("hbo", "hbr").index(component) if kind is Kind.HAEMOGLOBIN else float(component)
        if (
            0 < min(numbers) <= max(numbers) < 10_000
            and 0 < float(distance) < 300
            and (value < 2 or 600 <= value <= 1000)
        ):
            return Channel(
                column=at, source=numbers[0], detector=numbers[1], component=value, distance_mm=float(distance)
            )
    except ValueError:
        pass
    wanted = "HbO or HbR" if kind is Kind.HAEMOGLOBIN else "a wavelength from 600 to 1000"
    raise InputError(f"Row {at + 1} needs a source number, a detector number, {wanted}, and a distance in mm.")
