"""Light against distance."""

from typing import Any

import numpy as np

from nirspeak.model.arrays import Floats
from nirspeak.model.recording import Stream
from nirspeak.ui.plots.base import Plot
from nirspeak.ui.theme import WAVELENGTH_COLOURS

SYMBOLS = ("o", "t", "s", "d")


class FalloffPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Light falloff", "Distance (mm)", "Light")
        self.item.setLogMode(y=True)
        self.item.getAxis("left").setStyle(maxTickLevel=0)
        self.dots: list[Any] = []
        self._distances_mm: Floats = np.empty(0)

    def prepare(self, stream: Stream) -> None:
        self.item.clear()
        self.legend().clear()
        self.name_axis("left", f"Light ({stream.unit})")
        self.notice("" if stream.kind.is_light else "This device sends no light levels.")
        self._distances_mm, self.dots = stream.montage.distances_mm, []
        size = 8 if len(self._distances_mm) < 200 else 3
        for k, nm in enumerate(stream.montage.wavelengths_nm if stream.kind.is_light else ()):
            style = {"symbol": SYMBOLS[k % 4], "symbolBrush": WAVELENGTH_COLOURS[k % 4], "symbolSize": size}
            self.dots.append(self.item.plot(pen=None, symbolPen=None, **style))
            self.legend().addItem(self.dots[-1], f"{nm:g} nm")
        self.item.setXRange(0, self._distances_mm.max() + 3)

    def show_light(self, light: Floats) -> None:
        """`light` is (pair, wavelength)."""
        for dots, levels in zip(self.dots, light.T, strict=False):
            dots.setData(self._distances_mm[levels > 0], levels[levels > 0])
        if (light > 0).any():
            decades = np.log10(light[light > 0])
            self.item.setYRange(np.floor(decades.min()), np.ceil(decades.max()))
