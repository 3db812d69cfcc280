"""The controls that a connected device offers, such as LED current and gain."""

from PySide6.QtWidgets import QFormLayout, QSpinBox, QWidget

from nirspeak.language import tr
from nirspeak.model.options import Control
from nirspeak.ui.controller import Controller
from nirspeak.ui.widgets import button, label, make


class DeviceControls(QWidget):
    """They are locked while cues run, since a change shows in the signal as a step."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller, self._form = controller, QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self.widgets: dict[str, QWidget] = {}

    def offer(self, controls: tuple[Control, ...]) -> None:
        while self._form.rowCount():
            self._form.removeRow(0)
        self.widgets = {control.name: self._add(control) for control in controls}

    def _add(self, control: Control) -> QWidget:
        def send(value: int = control.low) -> None:
            self._controller.act(lambda engine: engine.set_control(control.name, value))

        if control.low == control.high:
            self._form.addRow(action := button(tr(control.label), tr(control.about), send))
            return action
        box = make(QSpinBox, accessibleName=tr(control.label), toolTip=tr(control.about), keyboardTracking=False)
        box.setRange(control.low, control.high)
        box.setValue(control.default)
        box.valueChanged.connect(send)
        self._form.addRow(label(tr(control.label), wrap=False), box)
        return box
