"""What the pages share."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from nirspeak.live.figures.watcher import View, Watcher
from nirspeak.model.stream import Origin, Stream
from nirspeak.ui.controller import Controller


class Page(QWidget):
    """Only the page in front is kept up to date."""

    title = ""
    onward = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self.controller = controller

    @property
    def done(self) -> bool:
        """Whether the step's tick is shown."""
        raise NotImplementedError

    @property
    def origin(self) -> Origin | None:
        """Of the data on the page, for the banner."""
        return self.controller.engine.device.stream.origin if self.controller.engine else None

    def prepare(self, stream: Stream, watcher: Watcher) -> None:
        """A session has begun."""

    def refresh(self) -> None:
        """The controller has a new snapshot."""

    def show_view(self, view: View) -> None:
        """There is something new to plot."""

    def focus_next_action(self) -> None:
        """So that the space bar does the obvious thing."""
        obvious = (each for each in self.findChildren(QPushButton, "primary") if each.window() is self.window())
        next((each for each in obvious if each.isVisibleTo(self) and each.isEnabled()), self).setFocus()

    def pair_name(self, view: View) -> str:
        return self.controller.engine.device.stream.montage.names[view.pair] if self.controller.engine else ""
