"""The Monitor page."""

from functools import cached_property

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QTabWidget

from nirspeak.language import later, tr
from nirspeak.live.figures.watcher import View, Watcher
from nirspeak.model.stream import Stream
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.base import Page
from nirspeak.ui.pages.monitor.blood import BloodView
from nirspeak.ui.pages.monitor.flight import FlightView
from nirspeak.ui.widgets import card, column, label


class MonitorPage(Page):
    """Its many plots are made with the first session, so that the window opens sooner."""

    title = later("Monitor")
    done = False

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.tabs = QTabWidget(documentMode=True)
        about = label(tr("Connect one, and its blood oxygen and pulse are shown here for as long as it runs."))
        self._empty = card("", label(tr("No device yet"), "title"), about)
        self._card = card("", self.tabs)
        self.setLayout(column(self._empty, (self._card, 100), None))

    @cached_property
    def blood(self) -> BloodView:
        self.tabs.insertTab(0, view := BloodView(self.controller), tr("Blood and pulse"))
        return view

    @cached_property
    def flight(self) -> FlightView:
        self.tabs.addTab(view := FlightView(self.controller), tr("Time of flight"))
        return view

    def prepare(self, stream: Stream, watcher: Watcher) -> None:
        watcher.monitoring = self.isVisible()
        self.blood.prepare(stream, watcher.monitor)
        self.flight.prepare(stream)
        self.tabs.tabBar().setVisible(stream.flight is not None)
        self.tabs.setCurrentIndex(stream.flight is not None)

    def refresh(self) -> None:
        self._empty.setVisible(self.controller.engine is None)
        self._card.setVisible(self.controller.engine is not None)
        if self.controller.engine:
            self.blood.reset_button.setEnabled(self.controller.live)

    def show_view(self, view: View) -> None:
        (self.flight if self.tabs.currentIndex() else self.blood).show_view(view)

    def showEvent(self, event: QShowEvent) -> None:
        if self.controller.watcher:
            self.controller.watcher.monitoring = True

    def hideEvent(self, event: QHideEvent) -> None:
        if self.controller.watcher:
            self.controller.watcher.monitoring = False
