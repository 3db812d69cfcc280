"""Step 2: fit the cap."""

import numpy as np

from nirspeak.analysis.fit import FIT_SPAN_S, Fit
from nirspeak.analysis.watcher import View, Watcher
from nirspeak.model.arrays import Floats
from nirspeak.model.recording import Stream
from nirspeak.session import wording
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.base import Page
from nirspeak.ui.plots.falloff import FalloffPlot
from nirspeak.ui.plots.head import HaystackPlot, OptodeMap
from nirspeak.ui.plots.traces import TracePlot
from nirspeak.ui.widgets import button, card, choice, column, label, row

FIGURES = {"Heartbeat clarity": "coupling", "Light level": "light", "Unsteadiness": "cv"}
NAMED_OPTODES = 4


class FitPage(Page):
    title = "Fit"

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.headline = label("", "title")
        self.falloff, self.haystack, self.optodes = FalloffPlot(), HaystackPlot(), OptodeMap()
        self.pulse = TracePlot("Live signal", FIT_SPAN_S)
        self._pulse_name = label("", "heading", wrap=False)
        self.figure = choice("Colour the pairs by", FIGURES)
        self.figure.setMinimumContentsLength(15)
        self.haystack.picked.connect(controller.choose_pair)
        self.advice = label()
        self.next_button = button("Next: calibrate", "Go on to calibration", self.onward.emit, primary=True)
        haystack_head = row(
            label("Haystack", "heading", wrap=False),
            label("Click a pair to see it", "muted", wrap=False),
            None,
            self.figure,
        )
        self.setLayout(
            column(
                row((self.headline, 1), self.next_button),
                (
                    row(
                        (card("Optodes", row((self.optodes, 3), (column(self.advice, None), 2))), 1),
                        (card("", haystack_head, (self.haystack, 1)), 1),
                    ),
                    3,
                ),
                (
                    row(
                        (card("Light falloff", (self.falloff, 1)), 1), (card("", self._pulse_name, (self.pulse, 1)), 1)
                    ),
                    2,
                ),
            )
        )

    @property
    def done(self) -> bool:
        view = self.controller.view
        return self.controller.live and view is not None and view.fit.good.mean() >= 0.5

    def prepare(self, stream: Stream, watcher: Watcher) -> None:
        self.falloff.prepare(stream)
        self.haystack.prepare(stream.montage)
        self.optodes.prepare(stream.montage)
        self.pulse.prepare(watcher.conversion)

    def refresh(self) -> None:
        self.next_button.setEnabled(self.controller.live)
        if not self.controller.view:
            self.headline.setText("Listening to the cap…" if self.controller.live else "Connect a device first")
            self._pulse_name.setText("Live signal")
            self.advice.clear()

    def show_view(self, view: View) -> None:
        fit = view.fit
        self.headline.setText(f"{fit.good.sum()} of {len(fit.good)} pairs have a good signal")
        self.falloff.show_light(fit.light)
        self.haystack.show_figure(*_figure(fit, self.figure.currentData()))
        self.optodes.show_poor([each.optode for each in fit.reseat])
        self._pulse_name.setText(f"Live signal at {self.pair_name(view)}: look for the heartbeat")
        self.pulse.show_trace(view.pulse, view.windows)
        lines = [wording.reseat_line(each) for each in fit.reseat[:NAMED_OPTODES]]
        if len(fit.reseat) > NAMED_OPTODES:
            lines.append(f"Then {len(fit.reseat) - NAMED_OPTODES} more.")
        how = "Lift the optode, part the hair and press it back. Poor pairs are left out, so you may also go on."
        self.advice.setText("\n\n".join([*lines, how] if lines else ["No optode needs reseating."]))


def _figure(fit: Fit, name: str) -> tuple[Floats, str, float, float]:
    if name == "coupling":
        return fit.coupling, "Scalp coupling (0 to 1)", 0.0, 1.0
    if name == "cv":
        return fit.cv_percent, "Variation (%)", 0.0, 20.0
    decades = np.log10(np.maximum(fit.light.min(axis=1), 1e-30))
    known = decades[np.isfinite(decades)] if np.isfinite(decades).any() else np.zeros(1)
    return decades, "Light (powers of ten)", float(np.floor(known.min())) - 0.01, float(np.ceil(known.max()))
