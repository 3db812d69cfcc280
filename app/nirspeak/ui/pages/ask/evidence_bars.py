"""One bar for each option, and one each for no response and for a response to several options."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QProgressBar, QWidget

from nirspeak.conversation.wording import results as wording
from nirspeak.language import later, tr
from nirspeak.model.record.entries import Entry
from nirspeak.ui.widgets import label, restyle

NO_RESPONSE, SEVERAL = later("No response"), later("Several options")
ROWS = 8
NAME_PX = 220


class EvidenceBars(QWidget):
    def __init__(self) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        grid.setColumnMinimumWidth(2, 70)
        self.rows = [
            (label(wrap=False), QProgressBar(maximum=1000, textVisible=False), label(wrap=False)) for _ in range(ROWS)
        ]
        for place, widgets in enumerate(self.rows):
            for k, widget in enumerate(widgets):
                grid.addWidget(widget, place, k)
        self.show_entry(None)

    def show_entry(self, entry: Entry | None) -> None:
        shown = _shares(entry) if entry else []
        for place, (name, bar, figure) in enumerate(self.rows):
            for widget in (name, bar, figure):
                widget.setVisible(place < len(shown))
            if place < len(shown):
                option, probability = shown[place]
                name.setText(name.fontMetrics().elidedText(option, Qt.TextElideMode.ElideRight, NAME_PX))
                bar.setAccessibleName(option)
                bar.setValue(round(1000 * (probability or 0)))
                figure.setText("" if probability is None else wording.percent(probability))
                restyle(bar, "quiet" if place >= len(shown) - 2 else "")


def _shares(entry: Entry) -> list[tuple[str, float | None]]:
    """Each bar's name and probability, which is None until there is evidence."""
    options, evidence = entry.options[: ROWS - 2], entry.evidence
    if not evidence:
        return [(name, None) for name in (*options, tr(NO_RESPONSE), tr(SEVERAL))]
    several = evidence.every_option + evidence.two_options
    shares = [(option, evidence.probabilities[option]) for option in options]
    return [*shares, (tr(NO_RESPONSE), evidence.no_response), (tr(SEVERAL), several)]
