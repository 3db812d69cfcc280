"""The window's frame: its size and place, its side, and its colours."""

from PySide6.QtCore import QByteArray, QSize, Qt
from PySide6.QtWidgets import QApplication, QDockWidget, QMainWindow, QWidget

from nirspeak.ui.frame.side_panel import width_px
from nirspeak.ui.theme import THEMES, apply_theme, zoom
from nirspeak.ui.widgets import scrolled

USUAL_SIZE, SMALLEST = QSize(1600, 900), QSize(1000, 620)


def dock_at_the_side(window: QMainWindow, panel: QWidget) -> None:
    """It can be neither moved nor closed."""
    dock = QDockWidget(features=QDockWidget.DockWidgetFeature.NoDockWidgetFeatures)
    dock.setTitleBarWidget(QWidget())
    dock.setWidget(scrolled(panel))
    dock.setFixedWidth(width_px())
    window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)


def place(window: QMainWindow, geometry: str) -> None:
    """Put the window where `geometry_of` last found it, or else make it as large as suits the screen."""
    window.setMinimumSize(SMALLEST * zoom())  # so that a bar that comes up never pushes it off the screen
    window.resize((window.screen().availableSize() * 0.9).boundedTo(USUAL_SIZE))
    if window.size() != USUAL_SIZE:
        window.setWindowState(Qt.WindowState.WindowMaximized)
    window.restoreGeometry(QByteArray.fromHex(geometry.encode()))


def geometry_of(window: QMainWindow) -> str:
    """Its size and place, as text for the preferences."""
    return bytes(window.saveGeometry().data()).hex()


def use_theme(name: str) -> None:
    """Colour every window of the app."""
    if isinstance(application := QApplication.instance(), QApplication):
        apply_theme(application, THEMES[name])
