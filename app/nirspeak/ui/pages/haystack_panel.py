"""A haystack plot with its choice of figure, its filters and its details."""

import numpy as np
from PySide6.QtWidgets import QSpinBox, QWidget

from nirspeak.analysis.activation import Activation
from nirspeak.analysis.colours import T_RANGE
from nirspeak.analysis.fit import Fit
from nirspeak.model.arrays import Bools
from nirspeak.model.montage import Montage
from nirspeak.ui.plots.head import Colouring, HaystackPlot
from nirspeak.ui.widgets import choice, column, holder, label, make, row

DENSE_PAIRS, DENSE_RANGE_MM = 200, (25, 35)
HINT = "Point at a pair for its figures; click to see it."


def fit_colourings(fit: Fit) -> dict[str, Colouring | str]:
    """By title. A figure that is unavailable has its reason instead."""
    figures = {
        "Heartbeat clarity": ("scalp_coupling", Colouring(fit.scalp_coupling, "Scalp coupling", 0, 1)),
        "Pulse SNR": ("pulse_snr", Colouring(fit.pulse_snr, "Pulse SNR", 0, 100)),
        "Peak power": ("peak_power", Colouring(fit.peak_power, "Peak power", 0, 0.5)),
        "Light level": ("light", Colouring.of_light(fit.light.min(axis=1), "Light")),
        "Signal to noise": ("snr", Colouring.of_light(fit.snr, "SNR")),
        "Unsteadiness": ("cv_percent", Colouring(fit.cv_percent, "Variation (%)", 0, 20)),
    }
    return {title: fit.unavailable.get(name, colouring) for title, (name, colouring) in figures.items()}


def activation_colourings(activation: Activation | None, signals: tuple[str, ...]) -> dict[str, Colouring | str]:
    found: dict[str, Colouring | str] = {}
    for k, signal in enumerate(signals if activation else ()):
        if activation:
            for name, t in (activation.t | activation.contrasts).items():
                found[f"{signal}: {name}"] = Colouring(t[:, k], f"{signal} response (t)", -T_RANGE, T_RANGE)
            found[f"{signal}: R²"] = Colouring(activation.r_squared[:, k], f"{signal} R²", 0, 0.3)
    return found


class HaystackPanel(QWidget):
    def __init__(self, empty: str) -> None:
        super().__init__()
        self.plot, self.figure, self.details = (
            HaystackPlot(),
            choice("Colour the pairs by"),
            label(HINT, "muted", wrap=False),
        )
        self.details.setMinimumWidth(50)
        self.nearest = make(
            QSpinBox, accessibleName="Shortest pair shown", maximum=300, toolTip="The shortest pair shown"
        )
        self.farthest = make(QSpinBox, accessibleName="Longest pair shown", maximum=300, prefix="to ", suffix=" mm")
        self.top = make(
            QSpinBox, accessibleName="Share shown", minimum=1, maximum=100, value=100, prefix="top ", suffix="%"
        )
        self.top.setToolTip("Show only the pairs with the strongest figures")
        self._montage: Montage | None = None
        self._colourings: dict[str, Colouring | str] = {}
        self._left_out: Bools | bool = False
        self._empty = empty
        self._drawn: object = None
        for changed in (
            self.figure.activated,
            self.nearest.valueChanged,
            self.farthest.valueChanged,
            self.top.valueChanged,
        ):
            changed.connect(self._draw)
        self.plot.hovered.connect(self._describe)
        self._controls = holder(row((self.figure, 1), self.nearest, self.farthest, self.top))
        self._controls.setEnabled(False)
        self.figure.setPlaceholderText("No figure yet")
        layout = column(self._controls, (self.plot, 1), self.details)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def prepare(self, montage: Montage) -> None:
        self._montage, self._colourings, self._left_out = montage, {}, False
        self._drawn = None
        self.figure.clear()
        self.plot.prepare(montage)
        dense = len(montage.pairs) > DENSE_PAIRS
        self.nearest.setValue(DENSE_RANGE_MM[0] if dense else 0)
        self.farthest.setValue(DENSE_RANGE_MM[1] if dense else int(montage.distances_mm.max()) + 1)

    def show_colourings(self, colourings: dict[str, Colouring | str], left_out: Bools | bool = False) -> None:
        if list(colourings) != list(self._colourings):
            chosen = self.figure.currentText()
            self.figure.clear()
            self.figure.addItems(list(colourings))
            available = [title for title, colouring in colourings.items() if not isinstance(colouring, str)]
            self.figure.setCurrentText(chosen if chosen in colourings else next(iter(available or colourings), ""))
        self._colourings, self._left_out = colourings, left_out
        self._controls.setEnabled(bool(colourings))
        self._draw()

    def _draw(self) -> None:
        if not self._montage:
            return
        colouring, distances_mm = self._colourings.get(self.figure.currentText()), self._montage.distances_mm
        self.plot.notice(
            f"Unavailable. {colouring}" if isinstance(colouring, str) else "" if colouring else self._empty
        )
        if not isinstance(colouring, Colouring):
            self._drawn = None
            self.plot.marks.show_groups([])
            return
        shown = (
            (distances_mm >= self.nearest.value())
            & (distances_mm <= self.farthest.value())
            & np.logical_not(self._left_out)
        )
        strength = np.nan_to_num(
            np.abs(colouring.values) if colouring.low == -colouring.high else colouring.values, nan=-1e30
        )
        if shown.any():
            shown &= strength >= np.percentile(strength[shown], 100 - self.top.value())
        if (drawn := (colouring.values.tobytes(), shown.tobytes(), self.plot.ink)) != self._drawn:
            self._drawn = drawn
            self.plot.show_figure(colouring, shown)

    def _describe(self, pair: int) -> None:
        colouring = self._colourings.get(self.figure.currentText())
        if pair < 0 or not self._montage or not isinstance(colouring, Colouring):
            self.details.setText(HINT)
            return
        name, distance_mm = self._montage.names[pair], self._montage.distances_mm[pair]
        self.details.setText(f"{name}, {distance_mm:.1f} mm. {colouring.name}: {colouring.values[pair]:.2f}")
