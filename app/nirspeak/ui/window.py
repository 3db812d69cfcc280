"""The operator's window."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication, QDockWidget, QFrame, QMainWindow, QMessageBox, QStackedWidget, QWidget

from nirspeak.cues.output import Follower
from nirspeak.devices.base import Device
from nirspeak.model.clock import Clock, RunningClock
from nirspeak.model.settings import Settings
from nirspeak.protocol.files import load_protocol
from nirspeak.protocol.spec import DEFAULT_PROTOCOL
from nirspeak.protocol.status import Phase
from nirspeak.session import wording
from nirspeak.session.agenda import Agenda
from nirspeak.session.open import open_device
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.ask import AskPage
from nirspeak.ui.pages.base import Page
from nirspeak.ui.pages.calibrate import CalibratePage
from nirspeak.ui.pages.connect import ConnectPage
from nirspeak.ui.pages.fit import FitPage
from nirspeak.ui.pages.review import ReviewPage
from nirspeak.ui.side_panel import SidePanel
from nirspeak.ui.status_bar import StatusBar
from nirspeak.ui.theme import THEMES, apply_theme
from nirspeak.ui.top_bar import TopBar
from nirspeak.ui.widgets import button, column, holder, label, make, row

DEMO_SPEED, DEMO_PAUSE_S = 10.0, 50.0


class MainWindow(QMainWindow):
    def __init__(self, make_clock: Callable[[float], Clock] = RunningClock) -> None:
        super().__init__()
        self.setWindowTitle("nirspeak")
        self.controller = controller = Controller(self, make_clock)
        self._apply_theme()
        self.connect_page, self.fit_page = ConnectPage(controller), FitPage(controller)
        self.calibrate_page = CalibratePage(
            controller, lambda: (self.connect_page.protocol, self.connect_page.method.settings)
        )
        self.ask_page, self.review_page = AskPage(controller), ReviewPage(controller)
        self.pages = (self.connect_page, self.fit_page, self.calibrate_page, self.ask_page, self.review_page)
        self.top_bar, self.side_panel, self.status_bar = (
            TopBar(controller, self.pages),
            SidePanel(controller),
            StatusBar(controller),
        )
        self.banner, self.message = label("", "banner"), label()
        self._message_bar, self._stack = make(QFrame, objectName="message", visible=False), QStackedWidget()
        self._phase = Phase.IDLE
        self._lay_out()
        self._wire()
        self._offer_samples()
        self.go_to(self.connect_page)

    @property
    def page(self) -> Page:
        return self.pages[self._stack.currentIndex()]

    def go_to(self, page: Page) -> None:
        self._stack.setCurrentWidget(page)
        self.top_bar.steps.button(self._stack.currentIndex()).setChecked(True)
        self._refresh()
        self._show_view()
        if page is self.ask_page:
            self.ask_page.form.text.setFocus()

    def start_demo(self) -> None:
        protocol = load_protocol(DEFAULT_PROTOCOL)
        agenda = Agenda(protocol, Settings(), [sample.question for sample in protocol.samples], pause_s=DEMO_PAUSE_S)
        self.controller.attempt(lambda: self.prepare(open_device("sim"), None, DEMO_SPEED, agenda))
        self.controller.agenda = agenda if self.controller.live else None

    def prepare(
        self, device: Device, folder: Path | None, speed: float, agenda: Agenda, followers: Sequence[Follower] = ()
    ) -> None:
        """Connect, with the agenda's protocol, settings and questions chosen, and wait on the Fit page."""
        self.connect_page.select_protocol(agenda.protocol)
        self.connect_page.method.show_settings(agenda.settings)
        self.ask_page.form.offer(agenda.questions)
        self.controller.begin(device, speed, folder, followers=followers)
        self.go_to(self.fit_page)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.controller.busy and not self.controller.agenda and not self._may_stop():
            event.ignore()
            return
        self.controller.close()
        event.accept()

    def _may_stop(self) -> bool:
        buttons = QMessageBox.StandardButton
        text = "A calibration or question is running. Stop it and close? The recording so far is kept."
        return QMessageBox.question(self, "Close nirspeak", text, buttons.Yes | buttons.No, buttons.No) == buttons.Yes

    def _lay_out(self) -> None:
        for page in self.pages:
            self._stack.addWidget(page)
        self.banner.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._message_bar.setLayout(
            row((self.message, 1), button("Dismiss", "Hide this message", self._message_bar.hide))
        )
        head = column(self.banner, self.top_bar, self._message_bar)
        head.setSpacing(0)
        self.setMenuWidget(holder(head))
        self.setCentralWidget(self._stack)
        dock = QDockWidget("Device", features=QDockWidget.DockWidgetFeature.NoDockWidgetFeatures)
        dock.setTitleBarWidget(QWidget())
        dock.setWidget(self.side_panel)
        self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
        self.setStatusBar(self.status_bar)
        self.theme_button = button("Dark or light", "Switch between the dark and the light theme", self._switch_theme)
        self.theme_button.setStyleSheet("padding: 1px 10px;")
        self.status_bar.addPermanentWidget(self.theme_button)
        self.resize(self.screen().availableSize().boundedTo(QSize(1600, 900)))

    def _wire(self) -> None:
        for page, following in zip(self.pages, self.pages[1:], strict=False):
            page.onward.connect(lambda following=following: self.go_to(following))
        self.top_bar.steps.idClicked.connect(lambda place: self.go_to(self.pages[place]))
        self.connect_page.demo_wanted.connect(self.start_demo)
        self.connect_page.protocols.currentIndexChanged.connect(self._offer_samples)
        self.controller.connected.connect(self._connected)
        self.controller.changed.connect(self._refresh)
        self.controller.viewed.connect(self._show_view)
        self.controller.problem.connect(self._show_problem)
        self.controller.succeeded.connect(self._message_bar.hide)
        self.side_panel.list_monitors()

    def _offer_samples(self) -> None:
        self.ask_page.form.offer([sample.question for sample in self.connect_page.protocol.samples])

    def _connected(self) -> None:
        if (engine := self.controller.engine) and (watcher := self.controller.watcher):
            self.banner.setText(wording.BANNERS.get(engine.device.stream.origin, ""))
            for page in self.pages:
                page.prepare(engine.device.stream, watcher)
                page.resize(self._stack.size())
                page.grab()  # a page's first paint is slow, and should not fall among the cues

    def _refresh(self) -> None:
        snapshot = self.controller.snapshot
        self.banner.setVisible(bool(self.banner.text()))
        for part in (self.top_bar, self.side_panel, self.status_bar, self.page):
            part.refresh()
        before, self._phase = self._phase, snapshot.run.phase if snapshot else Phase.IDLE
        if before is not self._phase and (self.controller.agenda or self.controller.scripted):
            self.go_to(
                {Phase.CALIBRATING: self.calibrate_page, Phase.ASKING: self.ask_page}.get(self._phase, self.page)
            )

    def _show_view(self) -> None:
        if self.controller.view:
            self.page.show_view(self.controller.view)

    def _show_problem(self, text: str) -> None:
        self.message.setText(text)
        self._message_bar.show()

    def _switch_theme(self) -> None:
        self.controller.remember(theme="light" if self.controller.preferences.theme == "dark" else "dark")
        self._apply_theme()

    def _apply_theme(self) -> None:
        if isinstance(application := QApplication.instance(), QApplication):
            apply_theme(application, THEMES[self.controller.preferences.theme])
