"""Small builders, so that every page looks alike and typed text always stays text."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QBoxLayout,
    QComboBox,
    QFormLayout,
    QFrame,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QSlider,
    QWidget,
)

from nirspeak.language import tr

Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
NAMED = (QAbstractSpinBox, QLineEdit, QSlider)
W = TypeVar("W", bound=QWidget)


def make(kind: type[W], *arguments: object, **properties: object) -> W:
    """Qt takes inherited properties as keywords too, but its type stubs do not list them.

    A field that has no tooltip of its own gets its name.
    """
    build: Callable[..., W] = kind
    return build(
        *arguments,
        **(
            {"toolTip": properties["accessibleName"]}
            if issubclass(kind, NAMED) and "accessibleName" in properties
            else {}
        )
        | properties,
    )


def label(text: str = "", style: str = "", wrap: bool = True) -> QLabel:
    made = make(QLabel, text, objectName=style, wordWrap=wrap)
    made.setTextFormat(Qt.TextFormat.PlainText)
    return made


def restyle(widget: QWidget, style: str) -> None:
    if widget.objectName() != style:
        widget.setObjectName(style)
        widget.style().polish(widget)


def button(text: str, tip: str, clicked: Callable[[], object], primary: bool = False) -> QPushButton:
    made = make(QPushButton, text, objectName="primary" if primary else "", toolTip=tip)
    made.clicked.connect(lambda: clicked())
    return made


def choice(name: str, items: Mapping[str, object] | None = None, tip: str = "") -> QComboBox:
    """`items` maps the text that is shown to the value that `currentData` gives."""
    made = make(QComboBox, accessibleName=name, toolTip=tip or name, minimumContentsLength=10)
    made.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    for text, value in (items or {}).items():
        made.addItem(text, value)
    return made


def _box(direction: QBoxLayout.Direction, parts: tuple[Part, ...]) -> QBoxLayout:
    """A part may come with its stretch. None is a stretch of empty space."""
    box = QBoxLayout(direction)
    box.setSpacing(8)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item, stretch)
        else:
            box.addWidget(item, stretch)
    return box


def row(*parts: Part) -> QBoxLayout:
    return _box(QBoxLayout.Direction.LeftToRight, parts)


def column(*parts: Part) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, parts)


def form(fields: Mapping[str, QWidget | QLayout]) -> QFormLayout:
    made = QFormLayout()
    made.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for name, field in fields.items():
        made.addRow(label(name, wrap=False), field)
    return made


def holder(layout: QLayout) -> QWidget:
    """A plain widget around a layout, so that it can be hidden as one."""
    made = QWidget()
    layout.setContentsMargins(0, 0, 0, 0)
    made.setLayout(layout)
    return made


def card(heading: str, *parts: Part) -> QFrame:
    made = make(QFrame, objectName="card")
    made.setLayout(column(*([label(heading, "heading", wrap=False)] if heading else []), *parts))
    return made


def page(layout: QLayout) -> QWidget:
    """A plain widget around a layout that keeps its margins."""
    made = QWidget()
    made.setLayout(layout)
    return made


def scrolled(widget: QWidget) -> QScrollArea:
    """On a small screen it scrolls, where it would otherwise be squeezed."""
    made = make(QScrollArea, widgetResizable=True, frameShape=QFrame.Shape.NoFrame, focusPolicy=Qt.FocusPolicy.NoFocus)
    made.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    made.setWidget(widget)
    return made


def select(box: QComboBox, value: object) -> None:
    """The first item, if the value is not among them."""
    box.setCurrentIndex(max(box.findData(value), 0))


def translated(items: Mapping[str, object]) -> dict[str, object]:
    """A choice's items, whose texts were marked with `later`, in the operator's language."""
    return {tr(text): value for text, value in items.items()}
