"""The ninjaNIRS firmware's behaviour, on a pseudo-terminal, with the simulator for a head."""

import contextlib
import os
import struct
import sys

import numpy as np

from nirspeak.devices.montages import ninjanirs_example
from nirspeak.devices.ninjanirs import wire
from nirspeak.devices.ninjanirs.link import frequencies
from nirspeak.devices.sim.simulator import Simulator
from nirspeak.model.arrays import Floats
from nirspeak.model.errors import InputError

COUNTS_PER_VOLT = 1e9


def detector_packet(detector: int, counter: int, light: Floats) -> bytes:
    """Filter states that demodulate to `light`, (8,), at an arbitrary phase."""
    angles, spectrum = 2 * np.pi * wire.BINS / wire.RAW_SAMPLES, light * np.exp(0.7j)
    a = spectrum.imag / np.sin(angles)
    states = np.column_stack([a, spectrum.real + a * np.cos(angles)]).ravel()
    largest = 2 * light.sum() / wire.RAW_SAMPLES
    numbers = b"".join(round(n).to_bytes(5, "little", signed=True) for n in (*states, 2 * largest, light.sum()))
    return bytes([detector, 93, counter % 256]) + numbers + b"\xaa\xaa"


def motion_packet(counter: int, acceleration_g: Floats) -> bytes:
    counts = np.clip(np.round(acceleration_g / wire.G_PER_COUNT), -32768, 32767).astype(int)
    return (bytes([wire.MOTION, 93, counter % 256]) + struct.pack(">3h", *counts)).ljust(93, b"\0") + b"\xaa\xaa"


class NinjaEmulator:
    """Call `serve` often. `command` is the last one received."""

    def __init__(self, seed: int = 0) -> None:
        if sys.platform == "win32":
            raise InputError("Windows has no pseudo-terminals. Emulate an LSL device instead.")
        import tty

        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.port, self.command, self.counter = os.ttyname(self._slave), wire.STOP, 0
        self.simulator = Simulator(ninjanirs_example(), wire.RATE_HZ, seed=seed)
        self._heard = b""

    def serve(self, now_s: float) -> None:
        with contextlib.suppress(BlockingIOError):
            self._heard += os.read(self._master, 1024)
        while len(self._heard) >= len(wire.STOP):
            self.command, self._heard, self.counter = self._heard[:10], self._heard[10:], 0
            self.write((self.command + wire.EMULATOR_MARK).ljust(wire.PACKET_BYTES, b"\xac"))
        if (block := self.simulator.read(now_s)) and self.command[9] & 1:
            for values, acceleration_g in zip(block.values, block.aux, strict=True):
                self.write(self._frame(values, acceleration_g))

    def write(self, data: bytes) -> None:
        with contextlib.suppress(BlockingIOError):  # nobody is reading
            os.write(self._master, data)

    def close(self) -> None:
        os.close(self._master)
        os.close(self._slave)

    def _frame(self, values: Floats, acceleration_g: Floats) -> bytes:
        montage = self.simulator.stream.montage
        lit = (np.array([self.command[8], self.command[7]]) >> (montage.pairs[:, :1] - 1)) & 1
        light = np.zeros((wire.DETECTORS, len(wire.BINS)))
        light[montage.pairs[:, 1:] - 1, frequencies(montage)] = COUNTS_PER_VOLT * np.abs(values) * lit
        packets = [motion_packet(self.counter, acceleration_g)]
        packets += [detector_packet(detector, self.counter, row) for detector, row in enumerate(light)]
        self.counter += 1
        return b"".join(packets)
