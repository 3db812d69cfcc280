"""Vibration motors on a Firmata board, a Bluetooth wristband and a trigger box. They have met only emulators."""

import re
import threading
import time
from collections.abc import Sequence
from typing import Any

from nirspeak.cues.pulser import Pattern, Wire
from nirspeak.cues.touch import means_rest
from nirspeak.devices.ble.connection import Connection
from nirspeak.devices.serial_ports import open_port
from nirspeak.language import tr
from nirspeak.model.cue import Cue
from nirspeak.model.errors import InputError

FIRMATA_BAUD = 57_600
BOOT_S = 5.0  # for a board's bootloader, and the blinking with which StandardFirmata starts
REPLY_S, READ_S, DRAIN_S = 1.0, 0.05, 0.05
VERSION_REPORT = re.compile(rb"\xf9[\x01-\x09][\x00-\x7f]")
VERSION, PIN_MODE, OUTPUT, DIGITAL_PORT = 0xF9, 0xF4, 1, 0x90
BUZZ_S, STROKE_S, TICK_S = 0.6, 0.2, 0.25
ALERT_SERVICE, ALERT_LEVEL = "00001802-0000-1000-8000-00805f9b34fb", "00002a06-0000-1000-8000-00805f9b34fb"
MILD, HIGH = 1, 2
TRIGGER_S = 0.01


class _SerialWire(Wire):
    def __init__(self, port: str, baud: int) -> None:
        self._name, self._baud = port, baud
        self._port: Any = None

    def open(self, cancelled: threading.Event) -> None:
        if not self._name:
            raise InputError(tr("No port is chosen. Choose it under “Set up”."))
        self._port = open_port(self._name, self._baud, READ_S)

    def check(self) -> None:
        self._port.read(self._port.in_waiting)

    def close(self) -> None:
        """It does not flush: on an unplugged line that raises or hangs, and a port left open cannot come back."""
        port, self._port = self._port, None
        if port:
            time.sleep(DRAIN_S)  # for the last bytes to leave the adapter
            port.close()


class Motors(_SerialWire):
    """A level has a bit for each motor. An option buzzes its own, a lone task all, and rest strokes across them."""

    name = "motors"
    by_place = True

    def __init__(self, port: str, pins: Sequence[int]) -> None:
        super().__init__(port, FIRMATA_BAUD)
        self._pins = pins

    def open(self, cancelled: threading.Event) -> None:
        """Wait in silence for Firmata to announce itself, and ask only a board that has not.

        Most boards restart when the port opens, and a Mega stays in its bootloader for as long as bytes keep coming.
        """
        super().open(cancelled)
        if not self._hears_version(BOOT_S, cancelled):
            self._port.write(bytes([VERSION]))
            if not self._hears_version(REPLY_S, cancelled):
                raise InputError(
                    tr(
                        "No Firmata board answers on {name}. Check the port, and upload StandardFirmata.",
                        name=self._name,
                    )
                )
        self._port.write(bytes(byte for pin in self._pins for byte in (PIN_MODE, pin, OUTPUT)))

    def _hears_version(self, patience_s: float, cancelled: threading.Event) -> bool:
        heard, deadline_s = b"", time.monotonic() + patience_s
        while time.monotonic() < deadline_s and not cancelled.is_set():
            heard = heard[-2:] + self._port.read(64)
            if VERSION_REPORT.search(heard):
                return True
        return False

    def check(self) -> None:
        """On Windows, only a write shows that the cable is out."""
        super().check()
        self.set(0)

    def set(self, level: int) -> None:
        on = sum(1 << pin for k, pin in enumerate(self._pins) if level >> k & 1)
        groups = [(group, on >> 8 * group & 0xFF) for group in sorted({pin // 8 for pin in self._pins})]
        self._port.write(
            bytes(byte for group, bits in groups for byte in (DIGITAL_PORT + group, bits & 0x7F, bits >> 7))
        )

    def pattern(self, cue: Cue) -> Pattern:
        count = len(self._pins)
        if (highest := max(cue.places, default=0)) >= count:
            raise InputError(
                tr(
                    "“{text}” needs motor {motor}, and there are {count}. Use fewer options.",
                    text=cue.text,
                    motor=highest + 1,
                    count=count,
                )
            )
        if cue.active:
            return [(sum(1 << place for place in cue.places or range(count)), BUZZ_S)]
        stroke = [part for k in range(max(count, 3)) for part in ((1 << k % count, STROKE_S), (0, 0.03))]
        return stroke * means_rest(cue)


class Band(Wire):
    """It has one motor: an option is as many short pulses as its number, and rest is one long, mild one."""

    name = "wristband"

    def __init__(self, address: str) -> None:
        self._address = address
        self._connection: Any = None

    def open(self, cancelled: threading.Event) -> None:
        self._connection = Connection()
        self._connection.connect(lambda _, services: ALERT_SERVICE in services, self._address, self.name, cancelled)
        self._address = self._connection.address  # so that it never moves to somebody else's

    def set(self, level: int) -> None:
        self._connection.command(ALERT_SERVICE, ALERT_LEVEL, bytes([level]))

    def check(self) -> None:
        self._connection.wait(0.001)

    def close(self) -> None:
        self._connection.close()

    def pattern(self, cue: Cue) -> Pattern:
        if cue.active:
            return [(HIGH, TICK_S), (0, TICK_S)] * ((cue.place or 0) + 1)
        return [(MILD, 2 * BUZZ_S)] * means_rest(cue)


class TriggerBox(_SerialWire):
    """One binary byte sets the lines to the cue's code. Zero follows, or a repeated code would be lost."""

    name = "trigger box"

    def set(self, level: int) -> None:
        self._port.write(bytes([level]))

    def pattern(self, cue: Cue) -> Pattern:
        return [(cue.code, TRIGGER_S)]
