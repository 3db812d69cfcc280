"""Dark and light colours, and sizes that fit the screen."""

import re
from dataclasses import dataclass

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from nirspeak.model.colours import BANNER

PLOT_TEXT_PX = 12
NEEDED_PX, LEAST_ZOOM = (1280, 690), 0.6


@dataclass(frozen=True)
class Theme:
    window: str
    card: str
    line: str
    text: str
    muted: str
    accent: str
    on_accent: str
    warning: str


THEMES = {
    "dark": Theme("#14181D", "#1E242C", "#39424E", "#E8ECF1", "#A3AEBB", "#56B4E9", "#06131C", "#F2B33D"),
    "light": Theme("#F1F3F6", "#FFFFFF", "#C5CCD6", "#171C22", "#535E6B", "#0067A3", "#FFFFFF", "#8F5600"),
}


def zoom() -> float:
    """Below 1 where the screen has too few points for the pages, as a laptop's has at 200% scaling."""
    room = QApplication.primaryScreen().availableSize()
    return max(min(1.0, room.width() / NEEDED_PX[0], room.height() / NEEDED_PX[1]), LEAST_ZOOM)


def apply_theme(application: QApplication, theme: Theme) -> None:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.card), QColor(theme.window))
    for colour, roles in (
        (theme.card, (role.Base, role.Button, role.ToolTipBase)),
        (theme.window, (role.AlternateBase,)),
        (theme.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.accent, (role.Highlight, role.Link, role.Accent)),
        (theme.on_accent, (role.HighlightedText,)),
        (theme.line, (role.Mid,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.muted))
    application.setStyle("Fusion")
    application.setPalette(palette)
    font = application.font()  # the plots' own
    font.setPixelSize(round(PLOT_TEXT_PX * zoom()))
    application.setFont(font)
    application.setStyleSheet(re.sub(r"(\d+)px", lambda size: f"{round(int(size[1]) * zoom())}px", _style_sheet(theme)))


def _style_sheet(t: Theme) -> str:
    return f"""
    QWidget {{ font-size: 14px; }}
    QFrame#card {{ background: {t.card}; border: 1px solid {t.line}; border-radius: 8px; }}
    QLabel#title {{ font-size: 22px; font-weight: 600; }}
    QLabel#heading {{ font-size: 15px; font-weight: 600; }}
    QLabel#muted {{ color: {t.muted}; }}
    QLabel#warning {{ color: {t.warning}; }}
    QLabel#answer {{ font-size: 52px; font-weight: 700; color: {t.accent}; }}
    QLabel#doubted {{ font-size: 52px; font-weight: 700; color: {t.muted}; }}
    QLabel#doubt {{ font-size: 52px; font-weight: 700; color: {t.warning}; }}
    QLabel#answerLong {{ font-size: 32px; font-weight: 700; color: {t.accent}; }}
    QLabel#doubtedLong {{ font-size: 32px; font-weight: 700; color: {t.muted}; }}
    QLabel#doubtLong {{ font-size: 32px; font-weight: 700; color: {t.warning}; }}
    QLabel#unanswered {{ font-size: 36px; font-weight: 700; color: {t.warning}; }}
    QLabel#caution {{ font-size: 22px; font-weight: 600; color: {t.warning}; }}
    QLabel#question {{ font-size: 28px; font-weight: 600; }}
    QLabel#large {{ font-size: 19px; }}
    QLabel#banner {{ background: {BANNER}; color: black; font-weight: 700; padding: 4px; }}
    QFrame#message {{ background: {t.card}; border: 2px solid {t.warning}; border-radius: 6px; }}
    QPushButton {{ background: {t.card}; border: 1px solid {t.line}; border-radius: 6px; padding: 7px 14px; }}
    QPushButton:hover {{ border-color: {t.accent}; }}
    QPushButton:focus {{ border: 2px solid {t.accent}; padding: 6px 13px; }}
    QPushButton#primary {{ background: {t.accent}; color: {t.on_accent}; font-weight: 600; padding: 9px 22px; }}
    QPushButton#primary:focus {{ border: 2px solid {t.text}; padding: 8px 21px; }}
    QPushButton:disabled, QPushButton#primary:disabled {{ background: {t.window}; color: {t.muted}; }}
    QPushButton#step {{ font-size: 15px; padding: 9px 16px; }}
    QPushButton#step:checked {{ background: {t.accent}; color: {t.on_accent}; }}
    QLineEdit {{ background: {t.window}; border: 1px solid {t.line}; border-radius: 6px; padding: 6px; }}
    QLineEdit:focus {{ border-color: {t.accent}; }}
    QCheckBox::indicator {{ width: 14px; height: 14px; border: 1px solid {t.muted}; border-radius: 3px; }}
    QCheckBox::indicator:checked {{ background: {t.accent}; }}
    QComboBox, QAbstractSpinBox {{ min-height: 26px; }}
    QSlider:horizontal {{ min-height: 18px; }}
    QSlider::groove:horizontal {{ background: {t.line}; height: 4px; border-radius: 2px; }}
    QSlider::handle:horizontal {{ background: {t.muted}; width: 14px; margin: -5px 0; border-radius: 7px; }}
    QSlider::handle:horizontal:focus, QSlider::sub-page:horizontal {{ background: {t.accent}; }}
    QProgressBar {{ background: {t.window}; border: 1px solid {t.line}; border-radius: 4px; max-height: 20px; }}
    QProgressBar::chunk {{ background: {t.accent}; border-radius: 3px; }}
    QProgressBar#quiet::chunk {{ background: {t.muted}; }}
    QListWidget {{ border: none; border-right: 1px solid {t.line}; }}
    QListWidget#choices {{ background: {t.window}; border: 1px solid {t.line}; border-radius: 6px; }}
    QListWidget::item:selected {{ background: {t.accent}; color: {t.on_accent}; }}
    QPushButton:checked {{ border-color: {t.accent}; color: {t.accent}; }}
    QListWidget::item {{ padding: 6px 4px; }}
    QTextBrowser, QPlainTextEdit {{ border: none; background: {t.card}; }}
    QStatusBar QPushButton {{ padding: 1px 10px; }}
    QStatusBar QPushButton:focus {{ padding: 0 9px; }}
    QStatusBar QLabel {{ padding: 0 10px; }}
    """
