"""A Firmata board and a trigger box, each at the far end of a pseudo-terminal."""

import contextlib
import os
import select
import threading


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
            with contextlib.suppress(OSError):
                if select.select([self._master], [], [], 0.02)[0]:
                    self.received += os.read(self._master, 1024)
                    self._answer()

    def _answer(self):
        pass


class FirmataBoard(SerialEnd):
    """It is deaf to the first request, as a board is while it restarts. `states` holds each set of pins that was on."""

    def __init__(self):
        self.outputs, self.states, self._asked = set(), [frozenset()], 0
        super().__init__()

    def _answer(self):
        data = self.received
        while data and (data[0] == 0xF9 or len(data) >= 3):
            if data[0] == 0xF9:
                del data[0]
                self._asked += 1
                if self._asked > 1:
                    os.write(self._master, bytes([0xF9, 2, 5]))
                continue
            (command, first, second), data[:3] = data[:3], b""
            assert max(first, second) < 128
            if command == 0xF4 and second == 1:
                self.outputs.add(first)
            elif command >> 4 == 9:
                port, bits = command & 15, first | second << 7
                on = {8 * port + k for k in range(8) if bits >> k & 1} & self.outputs
                self.states.append(frozenset(on | {pin for pin in self.states[-1] if pin // 8 != port}))
