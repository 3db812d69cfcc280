"""The plots of a regression study."""

import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from nirspeak.analysis.regression_study import LATENCIES_S, RegressionStudy
from nirspeak.ui.plots.base import Plot
from nirspeak.ui.theme import GOOD, POOR, SIGNAL_COLOURS
from nirspeak.ui.widgets import column, label, row

STAGES = (("Before", POOR), ("After", GOOD))


class StudyView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.summary = label(
            "Kalman regression takes scalp signals and movement out of each trial. Press Analyse to see by how much."
        )
        self.spectra = Plot("Spectra", "Frequency (Hz)", "Power")
        self.accuracy = Plot("Accuracy against time", "Time after the cue (s)", "Accuracy (%)")
        self.response = Plot("Average response", "Time after the cue (s)", "Change")
        self.spectra.item.setLogMode(y=True)
        self.spectra.item.getAxis("left").setStyle(maxTickLevel=0)
        self.accuracy.item.setYRange(0, 100)
        layout = column(self.summary, (row(self.spectra, self.accuracy, self.response), 1))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def show_study(self, study: RegressionStudy) -> None:
        self.summary.setText("\n".join([*study.summary(), f"The average response is to {study.response_of}."]))
        for plot in (self.spectra, self.accuracy, self.response):
            plot.item.clear()
            plot.legend().clear()
        self.spectra.name_axis("left", f"{study.signals[0]} power ({study.unit}²/Hz)")
        self.response.name_axis("left", f"Change ({study.unit})")
        self.accuracy.notice("Needs two sorts of cue." if study.accuracy is None else "")
        curves = [
            (self.spectra, study.frequencies_hz[1:], study.spectra[k, 1:], *stage) for k, stage in enumerate(STAGES)
        ]
        if study.accuracy is not None:
            curves += [(self.accuracy, LATENCIES_S, 100 * study.accuracy[k], *stage) for k, stage in enumerate(STAGES)]
        for k, name in enumerate(study.signals):
            curves.append((self.response, study.response_times_s, study.response[:, k], name, SIGNAL_COLOURS[k]))
        for plot, x, y, name, colour in curves:
            plot.legend().addItem(plot.item.plot(x, y, pen=pg.mkPen(colour, width=2)), name)
