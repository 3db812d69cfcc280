"""The choice of decoder and how cautious it is."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QWidget

from nirspeak.decoding.registry import METHODS
from nirspeak.language import later, tr
from nirspeak.model.settings import DEFAULT_DECODER, Caution, Pathlength, Settings
from nirspeak.ui.controller import Controller
from nirspeak.ui.widgets import choice, form, label, make, row, translated

CAUTIONS = {
    later("Cautious: slower, fewest wrong answers"): Caution.CAUTIOUS,
    later("Standard"): Caution.STANDARD,
    later("Fast: quicker, more wrong answers"): Caution.FAST,
}
PATHLENGTHS = {later("A fixed factor"): "fixed", later("By age"): "age", later("By diffusion theory"): "diffusion"}


def decoder_choice() -> QComboBox:
    named = {tr("Standard: stops when sure"): DEFAULT_DECODER}
    named |= {f"{name}: {method.summary}": name for name, method in METHODS.items() if name != DEFAULT_DECODER}
    made = choice(tr("Decoder"), named, tr("How answers are worked out"))
    made.view().setTextElideMode(Qt.TextElideMode.ElideNone)
    made.view().setMinimumWidth(560)
    return made


class MethodForm(QWidget):
    """The decoder is not remembered: one that always answers must never be left on by accident."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self.caution = choice(tr("Caution"), translated(CAUTIONS), tr("How sure an answer must be before it is given"))
        self._controller, self.decoder = controller, decoder_choice()
        self.light = choice(
            tr("Light used"),
            {tr("All of it"): False, tr("The late gate, less the early one"): True},
            tr("Late light has been deepest"),
        )
        self._rule = choice(
            tr("Light path"), translated(PATHLENGTHS), tr("It scales the haemoglobin values; leave it if unsure")
        )
        self._value = make(
            QDoubleSpinBox,
            accessibleName=tr("Path-length factor or age"),
            minimum=0.1,
            maximum=110,
            toolTip=tr("The factor, or the age"),
            decimals=1,
        )
        self.fixed_order = make(
            QCheckBox,
            tr("Offer options in a fixed order"),
            toolTip=tr("Slower, but the participant knows what comes next"),
        )
        self._warning = label(
            tr("This method can answer for someone who is not answering. Use it for research only."), "warning"
        )
        layout = form(
            {
                tr("Caution"): self.caution,
                tr("Decoder"): self.decoder,
                tr("Light path"): row((self._rule, 1), self._value),
            }
        )
        layout.addRow(self.fixed_order)
        layout.addRow(tr("Light used"), self.light)
        layout.addRow(self._warning)
        self._form = layout
        controller.connected.connect(self._offer_gates)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self._rule.currentIndexChanged.connect(self._rule_changed)
        self.decoder.currentIndexChanged.connect(self._decoder_changed)
        self.show_settings(Settings(caution=controller.preferences.caution))
        self.caution.activated.connect(lambda: controller.remember(caution=self.settings.caution))

    @property
    def settings(self) -> Settings:
        pathlength = Pathlength(self._rule.currentData(), self._value.value())
        gates = self._controller.gates if self.light.currentData() else None
        caution = Caution(self.caution.currentData())
        return Settings(self.decoder.currentData(), caution, pathlength, gates, self.fixed_order.isChecked())

    def show_settings(self, settings: Settings) -> None:
        self.fixed_order.setChecked(settings.fixed_order)
        self.light.setCurrentIndex(settings.gates is not None)
        self._controller.gates = settings.gates or self._controller.gates
        self._form.setRowVisible(self.light, settings.gates is not None or self._gated)
        self.caution.setCurrentIndex(list(CAUTIONS.values()).index(settings.caution))
        self.decoder.setCurrentIndex(max(self.decoder.findData(settings.decoder), 0))
        self._rule.setCurrentIndex(self._rule.findData(settings.pathlength.rule))
        self._rule_changed()
        self._decoder_changed()
        self._value.setValue(settings.pathlength.value)

    @property
    def _gated(self) -> bool:
        flight = self._controller.engine.device.stream.flight if self._controller.engine else None
        return bool(flight and flight.gated)

    def _offer_gates(self) -> None:
        self.light.setCurrentIndex(self.light.currentIndex() * self._gated)
        self._form.setRowVisible(self.light, self._gated)

    def _rule_changed(self) -> None:
        by_age = self._rule.currentData() == "age"
        self._value.setVisible(self._rule.currentData() != "diffusion")
        self._value.setSuffix(" " + tr("years") if by_age else "")
        self._value.setValue(50 if by_age else Pathlength().value)

    def _decoder_changed(self) -> None:
        default = self.decoder.currentData() == DEFAULT_DECODER
        self.caution.setEnabled(METHODS[self.decoder.currentData()].sequential)
        self._warning.setVisible(not default)
