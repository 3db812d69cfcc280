"""Step 2: fit the cap."""

import numpy as np
from PySide6.QtWidgets import QPlainTextEdit, QTabWidget

from nirspeak.analysis.fit import Fit
from nirspeak.analysis.module_figures import TITLES
from nirspeak.analysis.watcher import PULSE_S, View, Watcher
from nirspeak.model.recording import Stream
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.base import Page
from nirspeak.ui.pages.haystack_panel import HaystackPanel, activation_colourings, fit_colourings
from nirspeak.ui.plots.falloff import FalloffPlot
from nirspeak.ui.plots.head import OptodeMap
from nirspeak.ui.plots.traces import TracePlot
from nirspeak.ui.widgets import button, card, column, holder, label, make, row
from nirspeak.wording import results as wording

NAMED_OPTODES = 3
HOW = "Lift it, part the hair and press it back. Poor pairs are left out, so you may also go on."


class FitPage(Page):
    title = "Fit"

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.headline, self.advice, self._pair_name = label("", "title"), label(), label("", wrap=False)
        self.falloff, self.haystack, self.optodes = FalloffPlot(), HaystackPanel(""), OptodeMap()
        self.pulse = TracePlot("Live signal", PULSE_S)
        self.figures = make(QPlainTextEdit, accessibleName="The cap's figures", readOnly=True)
        self.haystack.plot.picked.connect(controller.choose_pair)
        self.leave_button = button("Leave out", "Decoders ignore this pair. It is still recorded", self._leave_out)
        self.spare_button = button("Free them", "Leave their pairs out, so that they can come off", self._free_spare)
        self.restore_button = button("Use all pairs", "Take back every pair that was left out", self._restore)
        self.next_button = button("Next: calibrate", "Go on to calibration", self.onward.emit, primary=True)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(holder(column(row((self._pair_name, 1), self.leave_button), (self.pulse, 1))), "Live signal")
        self.tabs.addTab(self.figures, "The cap's figures")
        optodes = card(
            "", row((self.optodes, 2), (column(label("Optodes", "heading"), self.advice, self.spare_button, None), 1))
        )
        self.setLayout(
            column(
                row((self.headline, 1), self.restore_button, self.next_button),
                (row((optodes, 6), (card("", self.haystack), 5)), 3),
                (row((card("Light falloff", (self.falloff, 1)), 6), (card("", self.tabs), 5)), 2),
            )
        )
        self._stream: Stream | None = None
        self._signals: tuple[str, ...] = ()

    @property
    def done(self) -> bool:
        view = self.controller.view
        return self.controller.live and view is not None and view.fit.healthy

    def prepare(self, stream: Stream, watcher: Watcher) -> None:
        self._stream, self._signals = stream, watcher.conversion.names
        self.falloff.prepare(stream)
        self.haystack.prepare(stream.montage)
        self.optodes.prepare(stream.montage)
        self.pulse.prepare(watcher.conversion)

    def refresh(self) -> None:
        live, left_out = self.controller.live, self.controller.transcript.left_out
        self.next_button.setEnabled(live)
        self.leave_button.setEnabled(live and self.controller.view is not None)
        self.restore_button.setVisible(live and bool(left_out))
        self.spare_button.setVisible(live and not self._spare_pairs() <= left_out)
        if not self.controller.view:
            self.headline.setText("Listening to the cap…" if live else "Connect a device first")
            self.advice.clear()

    def show_view(self, view: View) -> None:
        fit, left_out, name = view.fit, self.controller.transcript.left_out, self.pair_name(view)
        self.headline.setText(f"{fit.tally} have a good signal" + (f"; {len(left_out)} left out" if left_out else ""))
        self.falloff.show_fit(fit)
        self.haystack.show_colourings(
            fit_colourings(fit) | activation_colourings(view.activation, self._signals), view.left_out
        )
        self.optodes.show_light(fit.light, [each.optode for each in fit.reseat])
        self._pair_name.setText(f"{name}: look for the heartbeat")
        self.leave_button.setText("Use again" if name in left_out else "Leave out")
        self.pulse.show_trace(view.pulse, view.windows)
        self.advice.setText(self._advice(fit))
        if self.figures.isVisible():
            scrolled = self.figures.verticalScrollBar().value()
            self.figures.setPlainText("\n".join(f"{TITLES[key]}: {figure}" for key, figure in fit.figures.items()))
            self.figures.verticalScrollBar().setValue(scrolled)

    def _advice(self, fit: Fit) -> str:
        verdict = self.controller.transcript.verdict
        if verdict and (spare := verdict.spare_optodes):
            named = ", ".join(spare[:12]) + (f" and {len(spare) - 12} more" if len(spare) > 12 else "")
            freed = self._spare_pairs() <= self.controller.transcript.left_out
            how = (
                f"{named} can come off now."
                if freed
                else f"{named} show no response. Free them, then they can come off."
            )
            return "\n".join(
                [*(wording.reseat_line(each) for each in fit.reseat[:NAMED_OPTODES] if each.optode not in spare), how]
            )
        lines = [wording.reseat_line(each) for each in fit.reseat[:NAMED_OPTODES]]
        more = f"Then {len(fit.reseat) - NAMED_OPTODES} more. " * (len(fit.reseat) > NAMED_OPTODES)
        return "\n".join([*lines, more + HOW]) if lines else "No optode needs reseating."

    def _spare_pairs(self) -> set[str]:
        verdict = self.controller.transcript.verdict
        if not (self._stream and verdict):
            return set()
        montage = self._stream.montage
        numbers = ([int(name[1:]) for name in verdict.spare_optodes if name[0] == letter] for letter in "SD")
        touched = np.any([np.isin(montage.pairs[:, end], own) for end, own in enumerate(numbers)], axis=0)
        return {montage.names[k] for k in np.flatnonzero(touched)}

    def _leave_out(self) -> None:
        if view := self.controller.view:
            self.controller.choose_pair(view.pair)
            self.controller.leave_out(
                [self.pair_name(view)], self.pair_name(view) not in self.controller.transcript.left_out
            )

    def _free_spare(self) -> None:
        self.controller.leave_out(self._spare_pairs(), True)

    def _restore(self) -> None:
        self.controller.leave_out(self.controller.transcript.left_out, False)
