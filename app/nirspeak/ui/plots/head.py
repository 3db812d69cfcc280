"""What every live map of the cap stands on: a head seen from above, or plain axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QPalette

from nirspeak.devices.cap.layout import Layout, corners_mm
from nirspeak.devices.cap.places import landmarks_mm
from nirspeak.devices.cap.task_sites import REACH_MM
from nirspeak.devices.cap.template import HALF_LENGTH_MM, HALF_WIDTH_MM, outline_mm
from nirspeak.language import later, tr
from nirspeak.model.arrays import Floats
from nirspeak.ui.plots.base import NO_DEVICE, Plot
from nirspeak.ui.plots.marks import Marks
from nirspeak.ui.plots.names import Name, Names, Style

DIRECTIONS_MM = {
    later("Left"): (-HALF_WIDTH_MM - 12, 0.6 * HALF_LENGTH_MM),
    later("Right"): (HALF_WIDTH_MM + 12, 0.6 * HALF_LENGTH_MM),
    later("Front"): (62.0, HALF_LENGTH_MM + 16),
}
FAR_MM = 2000.0
SEEN_FROM_ABOVE = later("The head from above, nose up. Left and right are the participant's own.")


class HeadPlot(Plot):
    """The head has a nose, ears, left and right, the 10-20 names, and a ring wherever a task needs the optodes."""

    def __init__(self, name: str) -> None:
        super().__init__(name, "x (mm)", "y (mm)")
        self.item.setAspectLocked(True)
        self.cap: Layout | None = None
        self.on_head = False
        self.marks, self.names = Marks(), Names()
        self._outline: Any = pg.PlotCurveItem(antialias=True, connect="finite")
        self._rings: Any = pg.PlotCurveItem(antialias=True, connect="finite")
        self._outline.setData(*_joined(outline_mm()).T)
        self._directions_mm = DIRECTIONS_MM
        self._sites: Sequence[tuple[str, Floats]] = ()
        for item in (self._outline, self.marks, self._rings, self.names):
            self.item.addItem(item, ignoreBounds=True)
        self._stand_on_head(True)
        self.notice(tr(NO_DEVICE))

    def prepare(self, cap: Layout) -> None:
        """Begin afresh with this cap."""
        self.cap = cap
        self.marks.show_groups([])
        self._stand_on_head(cap.on_head)
        self.notice()
        self.fill_with(0)

    def fill_with(self, part: int) -> None:
        """Zoom to one of the cap's `parts`."""
        if not self.cap:
            return
        box_mm = self.cap.parts[part].corners_mm
        self._directions_mm = _directions_around(box_mm) if part else DIRECTIONS_MM
        self._show_box(box_mm)
        self._dress()

    def show_sites(self, sites: Sequence[tuple[str, Floats]]) -> None:
        """Ring and name the places that the tasks need."""
        self._sites = sites
        turn = np.linspace(0, 2 * np.pi, 49)
        ring_mm = REACH_MM * np.column_stack([np.cos(turn), np.sin(turn)])
        self._rings.setData(*_joined([place_mm + ring_mm for _, place_mm in sites]).T)
        self._dress()

    def notice(self, text: str = "") -> None:
        if text != self._notice.text:
            super().notice(text)
            self._dress()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "_sites"):
            self._dress()

    def own_names(self) -> tuple[list[Name], list[Name]]:
        """What a kind of map writes: names that go before the tasks' and the directions, and names that go after."""
        return [], []

    def _stand_on_head(self, on_head: bool) -> None:
        self.on_head = on_head
        self.setToolTip(tr(SEEN_FROM_ABOVE) if on_head else "")
        for side in ("bottom", "left"):
            self.item.showAxis(side, not on_head)
        self._show_box(corners_mm(np.concatenate(outline_mm())))
        self._dress()

    def _show_box(self, box_mm: Floats) -> None:
        self.item.setRange(xRange=box_mm[:, 0], yRange=box_mm[:, 1], padding=0)

    def _dress(self) -> None:
        """Draw the head and write the names, in the theme's colours."""
        palette, shown = self.palette(), not self._notice.text
        accent, text = palette.highlight().color(), palette.text().color().name()
        self._outline.setPen(pg.mkPen(self.ink, width=2))
        self._rings.setPen(pg.mkPen(accent, width=2, style=Qt.PenStyle.DashLine))
        self._outline.setVisible(shown and self.on_head)
        self._rings.setVisible(shown and self.on_head)
        self.names.setVisible(shown)
        first, last = self.own_names()
        if self.on_head:
            first += [Name(tr(word), place_mm, text, Style.DIRECTION) for word, place_mm in self._directions_mm.items()]
            for title, place_mm in self._sites:
                outward_mm = np.array([np.sign(place_mm[0]) * REACH_MM, 0])
                first.append(Name.at(place_mm + outward_mm, title, accent.name(), Style.FLAG))
            last += [Name.at(place_mm, site, self.ink.name(), Style.FAINT) for site, place_mm in landmarks_mm().items()]
        obstacles_mm = self.cap.places_mm if self.cap else np.empty((0, 2))
        self.names.show_names([*first, *last], obstacles_mm, palette.color(QPalette.ColorRole.Base))


def _directions_around(box_mm: Floats) -> dict[str, tuple[float, float]]:
    """Far out on three sides, so that each is written at the plot's edge."""
    x_mm, y_mm = box_mm[0] + (0.5, 0.85) * (box_mm[1] - box_mm[0])
    return {"Left": (-FAR_MM, y_mm), "Right": (FAR_MM, y_mm), "Front": (x_mm, FAR_MM)}


def _joined(lines_mm: Sequence[Floats]) -> Floats:
    """(point, 2): several lines as one, with a break between them."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([np.empty((0, 2)), *(part for line_mm in lines_mm for part in (line_mm, gap))])
