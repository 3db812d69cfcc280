"""How much of the LED's light reaches the detector, and how much of that pulses."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDoubleSpinBox, QLabel, QPushButton, QWidget

from nirspeak.language import later, tr
from nirspeak.model.arrays import Floats
from nirspeak.model.stream import Stream
from nirspeak.ui.widgets import column, holder, label, make, row

WAITING = later("The pulse's strength needs a few seconds of light levels.")


class CouplingPanel(QWidget):
    """One sentence, with the coupling factors of Victorio 2025 in a table behind a button."""

    def __init__(self) -> None:
        super().__init__()
        self.summary = label(tr(WAITING), "muted")
        self.power = make(
            QDoubleSpinBox, accessibleName=tr("LED power"), suffix=" mW", minimum=0.01, maximum=100, value=1
        )
        self.power.setToolTip(tr("The coupling factor is the light that arrives for each mW that the LED sends"))
        self.table = make(QLabel, accessibleName=tr("Coupling factors"), textFormat=Qt.TextFormat.RichText)
        self._unit = label("", "muted")
        details = holder(
            column(row(label(tr("The LED's power"), wrap=False), self.power, None), self.table, self._unit)
        )
        details.hide()
        self.more_button = make(
            QPushButton, tr("Coupling factors"), checkable=True, toolTip=tr("Show or hide their table")
        )
        self.more_button.toggled.connect(details.setVisible)
        layout = column(self.summary, row(self.more_button, None), details)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def show_coupling(self, coupling: Floats | None, distances: Sequence[str], stream: Stream) -> None:
        """`coupling` is (2, distance, wavelength): the steady light, and the pulse's swing."""
        if coupling is None or not (coupling[0] > 0).any():
            self.summary.setText(tr(WAITING) if stream.kind.is_light else tr("This device sends no light levels."))
            self.table.clear()
            return
        shares = coupling[1] / np.where(coupling[0] > 0, coupling[0], np.nan)
        percent = 100 * float(np.nanmedian(shares))
        self.summary.setText(tr("The light pulses by about {percent:.1f}% with each heartbeat.", percent=percent))
        self.table.setText(_table(coupling / self.power.value(), distances, stream.montage.wavelengths_nm))
        self._unit.setText(
            tr("In {unit} for each mW: the steady light (DC), and the pulse's swing (AC).", unit=stream.unit)
        )


def _table(factors: Floats, distances: Sequence[str], wavelengths_nm: Sequence[float]) -> str:
    """A row for each distance, and a DC and an AC column for each wavelength."""
    rows = [
        "<th></th>" + "".join(f"<th colspan=2>{nm:g} nm</th>" for nm in wavelengths_nm),
        "<th></th>" + "<th>DC</th><th>AC</th>" * len(wavelengths_nm),
    ]
    for name, own in zip(distances, factors.transpose(1, 2, 0), strict=True):
        cells = "".join(f"<td align=right>{_short(value)}</td>" for value in own.ravel())
        rows.append(f"<td>{name}</td>{cells}")
    return f"<small><table cellpadding=2>{''.join(f'<tr>{each}</tr>' for each in rows)}</table></small>"


def _short(value: float) -> str:
    return f"{value:,.0f}" if 10 <= value < 1e6 else f"{value:.2g}"
