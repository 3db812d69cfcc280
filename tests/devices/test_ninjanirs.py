"""The ninjaNIRS wire format, and its driver through real pyserial on a pseudo-terminal."""

import errno
import signal
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import collect, eventually, run_cli, sending
from nirspeak.devices.ninjanirs import wire
from nirspeak.devices.ninjanirs.emulator import NinjaEmulator, detector_packet, motion_packet
from nirspeak.devices.serial_ports import PSEUDO_TERMINAL, explain, open_port
from nirspeak.model.errors import InputError
from nirspeak.storage.open import open_device

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
LIGHT = 1e5 * np.arange(1.0, 9)


def test_demodulation_of_a_known_wave():
    packet = bytes([0, 93, 0]) + bytes(20) + bytes.fromhex("77 08 06 00 00 92 09 0D 00 00") + bytes(60) + b"\xaa\xaa"
    assert wire.intensities(packet)[2] == pytest.approx(512_000, abs=1)


def test_commands():
    assert wire.start_command(0xFF, True).hex(" ") == "fe 00 00 00 00 00 ff ff ff 03"


def test_frames_mark_lost_and_saturated_detectors():
    framer = wire.Framer({0, 1}, saturation=500_000)
    packets = [motion_packet(0, np.array([0, -0.5, 1])), detector_packet(0, 0, LIGHT)]
    first, second = framer.push([*packets, detector_packet(0, 1, LIGHT), detector_packet(1, 1, 1000 * LIGHT)])
    np.testing.assert_allclose(first.light[0], LIGHT, atol=2)
    assert np.isnan(first.light[1]).all() and np.isinf(second.light[1]).all()
    np.testing.assert_allclose(framer.acceleration_g, [0, -0.5, 1], atol=1e-3)


@given(st.integers(0, 900), st.integers(0, 40), st.binary(max_size=40), st.integers(1, 300))
def test_it_finds_its_place_again_after_lost_and_stray_bytes(at, lost, stray, piece):
    sent = [detector_packet(k, 7, LIGHT) for k in range(12)]
    data = b"".join(sent)
    data, found, rest = data[:at] + stray + data[at + lost :], [], b""
    for start in range(0, len(data), piece):
        packets, rest = wire.split_packets(rest + data[start : start + piece])
        found += packets
    assert sum(packet in sent for packet in found) >= 10
    assert found[-1] == sent[-1]


@contextmanager
def plugged_in(link):
    """An emulator, reached by a name that stays the same when the cable is plugged in again."""
    emulator, stop, began_s = NinjaEmulator(), threading.Event(), time.perf_counter()

    def serve():
        while not stop.wait(0.005):
            emulator.serve(time.perf_counter() - began_s)

    link.unlink(missing_ok=True)
    link.symlink_to(emulator.port)
    (thread := threading.Thread(target=serve)).start()
    try:
        yield emulator
    finally:
        stop.set()
        thread.join()
        emulator.close()
        link.unlink()


@needs_pty
def test_it_identifies_measures_survives_a_counter_restart_and_switches_the_light_off(tmp_path):
    with plugged_in(tmp_path / "port") as emulator:
        with closing(open_device(f"ninjanirs:{tmp_path / 'port'}")) as device:
            assert emulator.command == wire.start_command(0xFF, True)
            with pytest.raises(InputError, match="in use by another program"):
                open_device(f"ninjanirs:{tmp_path / 'port'}")
            before = collect(device, 1)
            emulator.counter += 100
            block = collect(device, 20)
        eventually(lambda: emulator.command == wire.STOP)
    levels = 1e9 * emulator.simulator.read(100).values.mean(axis=0)
    np.testing.assert_allclose(np.nanmedian(block.values, axis=0), levels, rtol=0.2)
    assert (device.stream.origin, len(device.stream.montage.pairs)) == ("simulated", 20)
    assert before.times_s[-1] < block.times_s[0] < block.times_s[-1] <= time.perf_counter()


@needs_pty
@pytest.mark.parametrize(("way_out", "command"), [("SIGTERM", "record --seconds 600"), ("SIGHUP", "run bedside")])
def test_the_light_goes_off_when_the_program_is_told_to_end(tmp_path, way_out, command):
    arguments = [*command.split(), "--device", f"ninjanirs:{tmp_path / 'port'}", "--out", tmp_path / "s"]
    with (
        plugged_in(tmp_path / "port") as emulator,
        subprocess.Popen([sys.executable, "-m", "nirspeak", *arguments]) as program,
    ):
        try:
            eventually(
                lambda: (tmp_path / "s/samples.bin").exists() and (tmp_path / "s/samples.bin").stat().st_size > 20_000
            )
            assert emulator.command != wire.STOP
        finally:
            program.send_signal(getattr(signal, way_out))
        eventually(lambda: emulator.command == wire.STOP)
    assert run_cli("info", "--json", tmp_path / "s").lines[0]["notes"] == []


@needs_pty
def test_an_unplugged_cable_is_picked_up_again(tmp_path):
    with plugged_in(tmp_path / "port"):
        device = open_device(f"ninjanirs:{tmp_path / 'port'}")
    with closing(device):
        eventually(lambda: "Plug the cable in" in (device.trouble or ""))
        device.read(0)
        with plugged_in(tmp_path / "port"):
            assert np.isfinite(collect(device, 5).values).any()


@needs_pty
def test_another_device_on_the_port_is_never_told_to_light_up():
    with closing(NinjaEmulator()) as mute:
        with pytest.raises(InputError, match="answers as a ninjaNIRS"):
            open_device(f"ninjanirs:{mute.port}")
        mute.serve(0)
        assert mute.command == wire.STOP


@needs_pty
def test_the_emulator_command_can_be_recorded_from(tmp_path):
    with sending("emulate", "ninjanirs") as (_, spec):
        assert run_cli("record", "--device", spec, "--out", tmp_path / "s", "--seconds", 1).code == 0
    assert run_cli("info", "--json", tmp_path / "s").lines[0]["wavelengths_nm"] == [730, 850]


@needs_pty
def test_the_emulator_opens_where_a_pseudo_terminal_refuses_a_special_speed(tmp_path, monkeypatch):
    def as_on_macos(port, baud):
        raise OSError(errno.ENOTTY, "Inappropriate ioctl for device")

    monkeypatch.setattr("serial.Serial._set_special_baudrate", as_on_macos)
    with plugged_in(tmp_path / "port"), open_port(str(tmp_path / "port"), wire.BAUD, 0.1) as port:
        assert port.is_open
    assert PSEUDO_TERMINAL.fullmatch("/dev/ttys004")
    assert not any(map(PSEUDO_TERMINAL.fullmatch, ["/dev/ttyS0", "/dev/ttyUSB0", "/dev/cu.usbserial-1"]))


def test_a_denied_port_names_the_mend():
    assert "dialout" in explain("/dev/ttyUSB0", OSError(errno.EACCES, "denied"))
