"""One entry makes a device or a cue output known to the window and to the commands."""

from dataclasses import replace

from helpers import run_cli
from nirspeak.cues import catalogue as outputs
from nirspeak.cues.output import Output
from nirspeak.cues.settings import TouchSettings
from nirspeak.devices import catalogue as devices
from nirspeak.devices.kind import DeviceKind
from nirspeak.model.cue import Sense
from nirspeak.model.options import Setting
from nirspeak.storage.open import open_device
from nirspeak.ui.senses import tabs as cue_tabs

HELMET = DeviceKind(
    scheme="helmet",
    title="A helmet",
    preparation="Put it on.",
    which="Serial number",
    open=lambda which, options, cancelled: open_device("sim:small"),
    settings=lambda _: (Setting("gain", "Gain", 2, 1, 9),),
    find=lambda: ["H7"],
)


def test_a_new_device_is_found_and_opened_by_the_window(request, qtbot, monkeypatch):
    monkeypatch.setitem(devices.KINDS, "helmet", HELMET)
    operator = request.getfixturevalue("operator")
    page = operator.window.connect_page
    operator.choose(page.source, "helmet")
    qtbot.waitUntil(lambda: page.device.which.currentText() == "H7", timeout=60_000)
    assert list(page.device.settings) == ["gain"]
    operator.click(page.connect_button)
    operator.settle()
    assert operator.controller.live and operator.controller.preferences.device == "helmet:H7"


def test_of_several_devices_in_reach_none_is_chosen_for_the_operator(operator, qtbot):
    form = operator.window.connect_page.device
    form.show_kind(replace(HELMET, any_will_do=True, find=lambda: ["Bed 1", "Bed 2"]))
    qtbot.waitUntil(lambda: form.which.count() == 2, timeout=60_000)
    assert (form.which.currentText(), form.found.text()) == ("", "2 found. Choose yours.")
    operator.click(operator.window.connect_page.connect_button)
    assert "Several are in reach" in operator.window.message.text.text()


def test_a_new_device_is_listed_and_opened_by_the_commands(monkeypatch, tmp_path):
    monkeypatch.setitem(devices.KINDS, "helmet", HELMET)
    listed = {each["spec"]: each for each in run_cli("devices", "--json").lines[0]["devices"]}
    assert listed["helmet:SERIAL_NUMBER"]["found"] == ["helmet:H7"] and "sim:silent" in listed["sim[:MODEL]"]["found"]
    assert "Bluetooth" in listed["mendi[:ADDRESS]"]["trouble"]
    record = ("record", "--out", tmp_path / "s", "--seconds", 1, "--speed", "max", "--device")
    assert run_cli(*record, "helmet").refused("helmet:SERIAL_NUMBER", "replay:FILE", "sim:patch")
    assert run_cli(*record, "helmet:H7").code == 0


def test_a_new_way_of_touching_is_offered_and_made(operator, pulse, monkeypatch):
    puffs = Output()
    entry = outputs.OutputKind(name="air", sense=Sense.TOUCH, title="Puffs of air", about="", make=lambda *_: puffs)
    for module in (outputs, cue_tabs):
        monkeypatch.setattr(module, "KINDS", (*module.KINDS, entry))
    operator.click(operator.window.side_panel.cues.setup_button)
    dialog = operator.window.side_panel.cues.dialog
    dialog.tabs.setCurrentIndex(2)
    operator.choose(dialog.touch.way, "air")
    operator.click(dialog.tests[Sense.TOUCH])
    assert operator.controller.outputs.stage.outputs[Sense.TOUCH] is puffs


def test_a_way_of_touching_that_is_not_known_is_trouble_and_not_silence(operator):
    operator.controller.change_cues(senses=(Sense.SIGHT, Sense.TOUCH), touch=TouchSettings(way="air"))
    assert "does not know" in operator.controller.outputs.stage.trouble
