"""Motors, a wristband and a trigger box, through the real libraries against emulators."""

import contextlib
import os
import shutil
import subprocess
import sys
import threading
from itertools import groupby

import pytest

from fake_boards import FirmataBoard, SerialEnd
from helpers import eventually
from nirspeak.cues import wires
from nirspeak.cues.pulser import Pulser
from nirspeak.cues.wires import Band, Motors, TriggerBox
from nirspeak.model.errors import InputError
from runner_bench import question_cues

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows has no pseudo-terminals")
PINS = (3, 7, 8, 12)
READ, A, B, C, D, E, REST, PAUSED = question_cues("ABCDE")


@contextlib.contextmanager
def connected(wire):
    with contextlib.closing(Pulser(wire)) as pulser:
        eventually(lambda: not pulser.trouble)
        yield pulser


def present(output, cue):
    shown = threading.Event()
    output.present(cue, lambda _: shown.set())
    assert shown.wait(60)


def buzzes(board):
    return [sorted(state) for state, _ in groupby(board.states) if state]


def test_each_option_has_its_motor_and_rest_strokes_across_them():
    with FirmataBoard() as board, connected(Motors(board.port, PINS)) as motors:
        for cue in (READ, A, B, C, D, REST):
            present(motors, cue)
        eventually(lambda: len(buzzes(board)) == 8 and not board.states[-1])
    assert buzzes(board) == [[pin] for pin in PINS] * 2


def test_more_options_than_motors_are_refused_before_the_run():
    with (
        FirmataBoard() as board,
        connected(Motors(board.port, PINS)) as motors,
        pytest.raises(InputError, match="motor 5"),
    ):
        motors.prepare([A, E])


def test_closing_in_mid_buzz_switches_the_motor_off(monkeypatch):
    monkeypatch.setattr(wires, "BUZZ_S", 600)
    with FirmataBoard() as board:
        with connected(Motors(board.port, PINS)) as motors:
            present(motors, B)
            eventually(lambda: board.states[-1] == {7})
        eventually(lambda: not board.states[-1])


def test_a_crash_in_mid_buzz_switches_the_motor_off():
    program = (
        "import sys, time, threading; from nirspeak.cues import wires, pulser; from nirspeak.model.cue import *\n"
        "wires.BUZZ_S = 600; motors = pulser.Pulser(wires.Motors(sys.argv[1], (3, 7)))\n"
        "while motors.trouble: time.sleep(0.01)\n"
        "on = threading.Event(); motors.present(Cue(CueKind.TASK, ''), lambda _: on.set()); on.wait(); 1 / 0"
    )
    with FirmataBoard() as board:
        assert (
            b"ZeroDivisionError"
            in subprocess.run([sys.executable, "-c", program, board.port], capture_output=True).stderr
        )
        eventually(lambda: {3, 7} in board.states and not board.states[-1])


def test_an_unplugged_board_is_trouble():
    with FirmataBoard() as board, connected(Motors(board.port, PINS)) as motors:
        board.__exit__()
        assert "motors" in eventually(lambda: motors.trouble)


@pytest.mark.parametrize(
    ("end", "wire"), [(FirmataBoard, lambda port: Motors(port, PINS)), (SerialEnd, lambda port: TriggerBox(port, 9600))]
)
def test_an_unplugged_port_is_let_go_and_taken_up_again(end, wire, tmp_path, monkeypatch):
    """While the old port is held, the system gives the cable another name when it comes back."""
    opened, open_port = [], wires.open_port
    monkeypatch.setattr(wires, "open_port", lambda *arguments: opened.append(open_port(*arguments)) or opened[-1])
    with end() as first, end() as second:
        (tmp_path / "port").symlink_to(first.port)
        with connected(wire(str(tmp_path / "port"))) as output:
            first.__exit__()
            (tmp_path / "port").unlink()
            eventually(lambda: "Plug the cable in" in (output.trouble or ""))
            assert not opened[0].is_open
            (tmp_path / "port").symlink_to(second.port)
            eventually(lambda: not output.trouble)
            present(output, B)


def test_a_board_is_left_in_silence_until_its_bootloader_is_done():
    with FirmataBoard() as board, contextlib.closing(Motors(board.port, PINS)) as motors:
        motors.open(threading.Event())
        eventually(lambda: board.outputs == set(PINS))


def test_a_board_that_does_not_restart_is_asked(monkeypatch):
    monkeypatch.setattr(wires, "BOOT_S", 0.1)
    with FirmataBoard(restarts=False) as board, connected(Motors(board.port, PINS)):
        eventually(lambda: board.outputs == set(PINS))


def test_something_else_on_the_port_is_not_taken_for_a_board(monkeypatch):
    monkeypatch.setattr(wires, "BOOT_S", 0.5)
    with SerialEnd() as other, contextlib.closing(Pulser(Motors(other.port, PINS))) as motors:
        eventually(lambda: "StandardFirmata" in motors.trouble)


def test_a_trigger_is_one_binary_byte_and_then_zero():
    with SerialEnd() as box, connected(TriggerBox(box.port, 9600)) as trigger:
        for cue in (READ, B, B, REST):
            present(trigger, cue)
        eventually(lambda: len(box.received) >= 9)
        assert list(box.received[:9]) == [0, 4, 0, 12, 0, 12, 0, 2, 0]


@pytest.mark.skipif(not shutil.which("dbus-daemon"), reason="there is no dbus-daemon")
def test_a_wristband_pulses_an_options_number(tmp_path, monkeypatch):
    from fake_bluez import FakeBluez

    readable = {wires.ALERT_LEVEL: b""}
    with contextlib.closing(
        FakeBluez(tmp_path, "Band", readable, None, None, 20, service=wires.ALERT_SERVICE)
    ) as bluez:
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", bluez.address)
        with connected(Band("")) as band:
            present(band, C)
            eventually(lambda: len(bluez.written) >= 8)
            present(band, PAUSED)
        assert [level[0] for level, _ in groupby(bluez.written)] == [0, 2, 0, 2, 0, 2, 0, 1, 0]
