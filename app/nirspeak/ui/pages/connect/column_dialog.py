"""Saying what each column of an LSL stream is."""

from pathlib import Path

from PySide6.QtWidgets import QDialog, QFileDialog, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from nirspeak.devices.lsl.column_maps import forget_map, recall_map, remember_map
from nirspeak.formats.streams.column_map import ColumnMap, MappedColumn, map_from_layout
from nirspeak.formats.streams.columns import Header, with_file
from nirspeak.formats.streams.layout import Unpacker
from nirspeak.model.errors import InputError
from nirspeak.model.stream import Kind
from nirspeak.ui.widgets import button, choice, column, label, make, row

HEADINGS = ("Source", "Detector", "Wavelength (nm)", "Distance (mm)", "Or another signal")
DISTANCE, OTHER = 3, 4
# What a stream may hold: the kind of signal, and the base of its logarithm.
HOLDINGS: dict[str, tuple[Kind, float | None]] = {
    "Light levels": (Kind.INTENSITY, None),
    "Optical density, base 10": (Kind.OPTICAL_DENSITY, 10.0),
    "Optical density, natural logarithm": (Kind.OPTICAL_DENSITY, None),
    "Haemoglobin (µM)": (Kind.HAEMOGLOBIN, None),
}
OXYSOFT_HOLDINGS: dict[str, tuple[Kind, float | None]] = {  # its base is a setting on the Connect page
    "Optical density": (Kind.OPTICAL_DENSITY, None),
    "Haemoglobin (µM)": (Kind.HAEMOGLOBIN, None),
    "Light levels": (Kind.INTENSITY, None),
}
CHROMOPHORES = ("HbO", "HbR")
MONTAGE_FILTER = "Montages (*.json *.snirf *.SD *.sd *.nirs *.mat *.tsv)"
HELP = (
    "Each row is one column of the stream. Fill the rows from a montage file, or type them. For haemoglobin, type HbO "
    "or HbR as the wavelength. Name movement columns ACCEL_X, ACCEL_Y and ACCEL_Z. Empty rows are ignored."
)
OXYSOFT_HELP = (
    "OxySoft does not say how far apart each source and detector are. Correct the distances, above all those of "
    "short pairs, which must not count as brain. Or fill them from a montage file. Empty the rows of unused pairs."
)


class ColumnDialog(QDialog):
    """It opens with the map that is remembered for the stream, or else with what the stream says of itself."""

    def __init__(self, parent: QWidget, header: Header) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"The columns of {header.name}")
        self._header = header
        self._holdings = OXYSOFT_HOLDINGS if header.from_oxysoft else HOLDINGS
        self._shown = ColumnMap(columns=header.columns, kind=next(iter(self._holdings.values()))[0], channels=())
        self.table = make(QTableWidget, header.columns, len(HEADINGS), accessibleName="Columns")
        self.table.setHorizontalHeaderLabels(HEADINGS)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.itemChanged.connect(self._share_distance)
        self.kind = choice("The stream holds", {text: text for text in self._holdings})
        self.error = label("", "warning")
        self.order = choice(
            "Order of a montage's columns", {"Wavelengths side by side": False, "One wavelength, then the next": True}
        )
        self.fill_button = button("Fill from a file…", "A JSON channel list, or a montage", self._fill)
        self.save_button = button("Save", "Remember this for streams of this name", self._save, primary=True)
        forget = button("Forget", "Go by the stream's own description again", self._forget)
        self.setLayout(
            column(
                label(OXYSOFT_HELP if header.oxysoft else HELP),
                row((self.kind, 1), (self.order, 1), self.fill_button),
                (self.table, 1),
                self.error,
                row(forget, None, button("Cancel", "Change nothing", self.reject), self.save_button),
            )
        )
        for each in (self.fill_button, forget):
            each.setAutoDefault(False)
        self.save_button.setDefault(True)
        self.resize(780, 560)
        try:
            self._told = header.own_layout(need_positions=False)
        except InputError:  # the operator can still type what the stream gets wrong
            self._told = None
        self.order.setVisible(not self._told)
        told = header.oxysoft or (map_from_layout(self._told, header.columns) if self._told else None)
        self._show(recall_map(header) or (told if self._told else None) or self._shown)

    def _show(self, column_map: ColumnMap) -> None:
        self._shown = column_map
        holdings = list(self._holdings.values())
        exact = (column_map.kind, column_map.log_base)
        self.kind.setCurrentIndex(holdings.index(exact if exact in holdings else (column_map.kind, None)))
        self.table.blockSignals(True)
        self.table.clearContents()
        for channel in column_map.channels:
            for place, text in enumerate(_cells(channel, column_map.kind)):
                self.table.setItem(channel.column, place, QTableWidgetItem(text))
        for name, at in column_map.aux.items():
            self.table.setItem(at, OTHER, QTableWidgetItem(name))
        self.table.blockSignals(False)

    def _row(self, at: int) -> list[str]:
        return [item.text().strip() if (item := self.table.item(at, k)) else "" for k in range(len(HEADINGS))]

    def _share_distance(self, item: QTableWidgetItem) -> None:
        """A pair has a row for each wavelength, and only one distance."""
        pair = self._row(item.row())[:2]
        if item.column() != DISTANCE or not all(pair) or not item.text().strip():
            return
        self.table.blockSignals(True)
        for at in range(self.table.rowCount()):
            if at != item.row() and self._row(at)[:2] == pair:
                self.table.setItem(at, DISTANCE, QTableWidgetItem(item.text()))
        self.table.blockSignals(False)

    def _read(self) -> ColumnMap:
        kind, log_base = self._holdings[self.kind.currentData()]
        channels, aux = [], {}
        for at in range(self.table.rowCount()):
            *cells, other = self._row(at)
            if any(cells):
                channels.append(_channel(at, cells, kind))
            elif other:
                aux[other] = at
        changes = {"kind": kind, "log_base": log_base, "channels": tuple(channels), "aux": aux}
        return self._shown.model_copy(update=changes)

    def _fill(self) -> None:
        """Where the stream names its columns, the file gives only the distances. Elsewhere, the operator says more."""
        if not (name := QFileDialog.getOpenFileName(self, "Open a montage", "", MONTAGE_FILTER)[0]):
            return
        try:
            layout = with_file(self._header, self._told, Path(name), by_wavelength=self.order.currentData())
            if not (filled := map_from_layout(layout, self._header.columns)):
                raise InputError("This table cannot hold time-domain columns. Choose the montage on the Connect page.")
        except InputError as error:
            self.error.setText(str(error))
            return
        kind, log_base = self._holdings[self.kind.currentData()]
        if kind is Kind.OPTICAL_DENSITY and not self._told:
            filled = filled.model_copy(update={"kind": kind, "log_base": log_base})
        self._show(filled)
        self.error.clear()

    def _save(self) -> None:
        try:
            column_map = self._read()
            Unpacker(column_map.layout())
            remember_map(self._header, column_map)
            self.accept()
        except InputError as error:
            self.error.setText(str(error))

    def _forget(self) -> None:
        forget_map(self._header.name)
        self.reject()


def _cells(channel: MappedColumn, kind: Kind) -> tuple[str, ...]:
    component = CHROMOPHORES[int(channel.component)] if kind is Kind.HAEMOGLOBIN else f"{channel.component:g}"
    distance = f"{channel.distance_mm:.2f}" if channel.distance_mm > 0 else ""  # it is NaN where it is not known
    return str(channel.source), str(channel.detector), component, distance


def _channel(at: int, cells: list[str], kind: Kind) -> MappedColumn:
    source, detector, component, distance = (cell.lower().replace(",", ".") for cell in cells)
    haemoglobin = kind is Kind.HAEMOGLOBIN
    try:
        numbers = int(source.removeprefix("s")), int(detector.removeprefix("d"))
        value = ("hbo", "hbr").index(component) if haemoglobin else float(component)
        numbered = min(numbers) > 0 and max(numbers) < 10_000
        if numbered and 0 < float(distance) < 300 and (haemoglobin or 600 <= value <= 1000):
            return MappedColumn(
                column=at, source=numbers[0], detector=numbers[1], component=value, distance_mm=float(distance)
            )
    except ValueError:
        pass
    wanted = "HbO or HbR" if haemoglobin else "a wavelength from 600 to 1000"
    raise InputError(f"Row {at + 1} needs a source number, a detector number, {wanted}, and a distance in mm.")
