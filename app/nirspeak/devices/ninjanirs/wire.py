"""The bytes of ninjaNIRS 2021, after Boston University's published firmware and host program."""

import struct
from dataclasses import dataclass

import numpy as np

from nirspeak.model.arrays import Floats

BAUD = 6_000_000
RATE_HZ = 16e6 / (90 * 7 * 1024)
WAVELENGTHS_NM = (730.0, 850.0)
SOURCES, DETECTORS = 8, 12
PACKET_BYTES = 95
ANALOGUE, MOTION, STATUS = 200, 201, 254
RAW_SAMPLES = 1024
BINS = np.array([56, 60, 64, 70, 80, 84, 96, 105])  # of sources 1 and 5 at 730 nm, the same at 850 nm, and so on
G_PER_COUNT = 0.000122
EMULATOR_MARK = b"SIM"  # in the status packet's padding, where the firmware always sends AC

STOP = bytes.fromhex("FE 00 00 00 00 00 00 00 00 02")


def start_command(source_mask: int, high_power: bool) -> bytes:
    return bytes([STATUS, 0, 0, 0, 0, 0, 0xFF, source_mask, source_mask, 1 + 2 * high_power])


def _is_packet(packet: bytes) -> bool:
    kind, length, end = packet[0], packet[1], packet[-2:]
    if kind == STATUS:
        return length == 0 and end == b"\xac\xac"
    return (
        length == 93
        and (kind < DETECTORS or kind in (ANALOGUE, MOTION))
        and end == (b"\xab\xab" if kind == ANALOGUE else b"\xaa\xaa")
    )


def split_packets(data: bytes) -> tuple[list[bytes], bytes]:
    """The whole packets, and the bytes to keep for later. There is no checksum, so after lost or stray bytes it
    slides on until a start and an end fit again.
    """
    packets, at = [], 0
    while at + PACKET_BYTES <= len(data):
        if _is_packet(packet := data[at : at + PACKET_BYTES]):
            packets.append(packet)
            at += PACKET_BYTES
        else:
            at += 1
    return packets, data[at:]


def _integer(packet: bytes, at: int) -> int:
    return int.from_bytes(packet[at : at + 5], "little", signed=True)


def intensities(packet: bytes) -> Floats:
    """(8,): the light at each modulation frequency, from the last two states of its Goertzel filter."""
    a, b = np.array([_integer(packet, at) for at in range(3, 83, 5)], float).reshape(-1, 2).T
    return np.asarray(np.abs(b - a * np.exp(-2j * np.pi * BINS / RAW_SAMPLES)))


def largest_raw(packet: bytes) -> int:
    return _integer(packet, 83)


def acceleration_g(packet: bytes) -> Floats:
    return np.array(struct.unpack_from(">3h", packet, 3)) * G_PER_COUNT


@dataclass(eq=False)
class Frame:
    """`light` is (detector, frequency): NaN where the packet was lost, and infinite where the detector saturated."""

    counter: int
    light: Floats


class Framer:
    """Groups detector packets by their counter. A frame is over when it is whole, or when the next begins."""

    def __init__(self, detectors: set[int], saturation: float) -> None:
        self._wanted, self._saturation = detectors, saturation
        self._frame: Frame | None = None
        self._seen: set[int] = set()
        self.acceleration_g: Floats = np.full(3, np.nan)

    def push(self, packets: list[bytes]) -> list[Frame]:
        frames = []
        for packet in packets:
            if packet[0] == MOTION:
                self.acceleration_g = acceleration_g(packet)
            if packet[0] not in self._wanted:
                continue
            if self._frame and (self._frame.counter != packet[2] or packet[0] in self._seen):
                frames.append(self._frame)
                self._frame = None
            if not self._frame:
                self._frame, self._seen = Frame(packet[2], np.full((DETECTORS, len(BINS)), np.nan)), set()
            self._frame.light[packet[0]] = np.inf if largest_raw(packet) >= self._saturation else intensities(packet)
            self._seen.add(packet[0])
            if self._seen == self._wanted:
                frames.append(self._frame)
                self._frame = None
        return frames
