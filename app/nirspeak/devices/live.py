"""A real device: one thread that connects, reads, stamps, and connects again when the link breaks."""

import atexit
import contextlib
import queue
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from nirspeak.devices.base import Device
from nirspeak.devices.timing import Smoother
from nirspeak.formats.counters import counter_notes
from nirspeak.language import tr
from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.errors import InputError
from nirspeak.model.options import Control
from nirspeak.model.progress import Cancelled
from nirspeak.model.stream import Block, Stream

POLL_S = 0.02
MEASURE_S = 2.0  # of signal, to find the true rate before a session begins
RETRY_S = 0.5
RECONNECT_AFTER_S = 3.0
RATE_TOLERANCE = 0.04


@dataclass(frozen=True, eq=False)
class Chunk:
    """Shapes are as in `Block`. The last sample was taken by `latest_s`, on `time.perf_counter`.

    `steps` counts the periods since each sample's predecessor, where the device has a counter.
    """

    values: Floats
    aux: Floats
    latest_s: float
    steps: Ints | None = None
    flight: Floats | None = None


class Link(ABC):
    """One kind of connection. All its methods run on the device's thread, and raise `InputError` or `OSError`."""

    name: str
    battery_percent: float | None = None
    notes: tuple[str, ...] = ()
    controls: tuple[Control, ...] = ()

    @abstractmethod
    def open(self, cancelled: threading.Event) -> Stream:
        """Connect, and start the flow of samples."""

    @abstractmethod
    def poll(self) -> Chunk | None:
        """What has arrived, waiting about `POLL_S` for it."""

    @abstractmethod
    def close(self) -> None:
        """Switch the light off and let go. It is called after every `open`, even one that failed."""

    def send(self, control: str, value: int) -> None:
        raise KeyError(control)


class LiveDevice(Device):
    """Making one blocks until samples flow, or raises the reason why they do not."""

    paced = False

    def __init__(self, link: Link, cancelled: threading.Event | None = None) -> None:
        self._link, self.name, self.controls = link, link.name, link.controls
        self._blocks: deque[Block] = deque()
        self._commands: queue.SimpleQueue[tuple[str, int]] = queue.SimpleQueue()
        self._closing, self._settled = threading.Event(), threading.Event()
        self._failure: Exception | None = None
        self._origin_s = 0.0
        self._thread = threading.Thread(target=self._keep_connected, name="nirspeak-device", daemon=True)
        atexit.register(self.close)
        self._thread.start()
        try:
            while not self._settled.wait(0.1):  # in slices, so that Ctrl+C gets through on Windows
                if cancelled and cancelled.is_set():
                    raise Cancelled
            if self._failure:
                raise self._failure
        except BaseException:
            self.close()
            raise

    def start(self) -> float:
        newest = self._take()[-1:]
        self._blocks.extendleft(block[-1:] for block in newest)
        self._origin_s = float(newest[0].times_s[-1]) if newest else time.perf_counter()
        return time.perf_counter() - self._origin_s

    def read(self, now_s: float) -> Block | None:
        if not (blocks := self._take()):
            return None
        block = Block.join(blocks)
        return replace(block, times_s=block.times_s - self._origin_s)

    def set_control(self, name: str, value: int) -> None:
        self._commands.put((name, value))

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        atexit.unregister(self.close)

    def _take(self) -> list[Block]:
        return [self._blocks.popleft() for _ in range(len(self._blocks))]

    def _keep_connected(self) -> None:
        while not self._closing.is_set():
            try:
                self._accept(self._link.open(self._closing))
                self._receive()
            except Exception as error:
                failure = (
                    error
                    if isinstance(error, InputError)
                    else InputError(tr("The link to {name} broke: {error}.", name=self.name, error=error))
                )
                self.trouble = str(failure)
                if not self._settled.is_set():
                    self._failure = failure
                    self._closing.set()
            finally:
                with contextlib.suppress(Exception):  # the cable may be gone
                    self._link.close()
            self._closing.wait(RETRY_S)
        self._settled.set()

    def _accept(self, stream: Stream) -> None:
        if not self._settled.is_set():
            self.stream, self._smoother = stream, Smoother(stream.rate_hz)
            self.name, self.notes = self._link.name, self._link.notes
        elif stream.layout != self.stream.layout:
            raise InputError(
                tr(
                    "{name} is back with other channels, which the calibration does not fit. Restore its montage, or "
                    "disconnect and start a new session.",
                    name=self.name,
                )
            )
        self._smoother.restart()

    def _receive(self) -> None:
        heard_s, chunks = time.perf_counter(), 0
        while not self._closing.is_set():
            while not self._commands.empty():
                self._link.send(*self._commands.get())
            if chunk := self._link.poll():
                heard_s, chunks, self.trouble = time.perf_counter(), chunks + 1, None
                steps = np.ones(len(chunk.values), int) if chunk.steps is None else chunk.steps
                self._blocks.append(
                    Block(self._smoother.times(steps, chunk.latest_s), chunk.values, chunk.aux, chunk.flight)
                )
                self.battery_percent = self._link.battery_percent
                if not self._settled.is_set() and self._smoother.span_s >= MEASURE_S and chunks >= 3:
                    self._settle()
            elif time.perf_counter() - heard_s > max(RECONNECT_AFTER_S, 4 * self._smoother.period_s):
                raise InputError(
                    tr("{name} is connected but sends nothing. Check that it is measuring.", name=self.name)
                )

    def _settle(self) -> None:
        declared_hz, measured_hz = self.stream.rate_hz, 1 / self._smoother.period_s
        if abs(measured_hz / declared_hz - 1) > RATE_TOLERANCE:
            self.stream = replace(self.stream, rate_hz=measured_hz)
            self.notes += (f"It declares {declared_hz:.2f} Hz but sends {measured_hz:.2f} Hz, which is used.",)
        self.notes += counter_notes(self.stream, Block.join(list(self._blocks)))
        self._settled.set()
