"""A Firmata board and a trigger box, each at the far end of a pseudo-terminal."""

import contextlib
import os
import select
import threading
import time


class SerialEnd:
    def __init__(self):
        self._master, self._slave = os.openpty()
        self.port, self.received, self._unplugged = os.ttyname(self._slave), bytearray(), threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if not self._unplugged.is_set():
            self._unplugged.set()
            self._thread.join()
            os.close(self._master)
            os.close(self._slave)

    def _serve(self):
        while not self._unplugged.is_set():
            self._tick()
            with contextlib.suppress(OSError):
                if select.select([self._master], [], [], 0.02)[0]:
                    self.received += os.read(self._master, 1024)
                    self._answer()

    def _tick(self):
        pass

    def _answer(self):
        pass


class FirmataBoard(SerialEnd):
    """As a Mega does, it restarts when the port opens, and leaves its bootloader only after a spell of silence.

    One that `restarts` not, such as a Leonardo, speaks only when asked. `states` holds each set of pins that was on.
    """

    BOOTLOADER_S = 0.4
    VERSION = bytes([0xF9, 2, 5])

    def __init__(self, restarts=True):
        self.outputs, self.states = set(), [frozenset()]
        self._restarts, self._booting_since_s = restarts, None
        super().__init__()

    def _tick(self):
        """A pseudo-terminal has no DTR line, so an opening is told by the speed that it sets."""
        import termios

        line = termios.tcgetattr(self._slave)
        if self._restarts and line[5] == termios.B57600:
            line[4] = line[5] = termios.B9600
            termios.tcsetattr(self._slave, termios.TCSANOW, line)
            self._booting_since_s = time.monotonic()
        if self._booting_since_s and time.monotonic() - self._booting_since_s > self.BOOTLOADER_S:
            self._booting_since_s = None
            os.write(self._master, self.VERSION)

    def _answer(self):
        data = self.received
        if self._booting_since_s:
            self._booting_since_s = time.monotonic()
            data.clear()
        while data and (data[0] == 0xF9 or len(data) >= 3):
            if data[0] == 0xF9:
                del data[0]
                os.write(self._master, self.VERSION)
                continue
            (command, first, second), data[:3] = data[:3], b""
            assert max(first, second) < 128
            if command == 0xF4 and second == 1:
                self.outputs.add(first)
            elif command >> 4 == 9:
                port, bits = command & 15, first | second << 7
                on = {8 * port + k for k in range(8) if bits >> k & 1} & self.outputs
                self.states.append(frozenset(on | {pin for pin in self.states[-1] if pin // 8 != port}))
