"""A private PulseAudio whose two outputs go nowhere, doze off after a second of silence, and can be listened to."""

import contextlib
import os
import shutil
import subprocess
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter1d

RATE_HZ = 44_100


class PrivatePulse:
    """It runs within a `with`. A program finds it through `PULSE_SERVER`, as in `environment`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.environment = os.environ | {"PULSE_SERVER": f"unix:{folder}/socket"}
        self.environment |= dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"), str(folder))

    def __enter__(self) -> "PrivatePulse":
        self.folder.mkdir(mode=0o700)
        modules = [
            f"module-native-protocol-unix auth-anonymous=1 socket={self.folder}/socket",
            "module-null-sink norewinds=1",
            "module-null-sink norewinds=1 sink_name=room sink_properties=device.description=Room",
            "module-suspend-on-idle timeout=1",
        ]
        command = ["pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", *(f"--load={m}" for m in modules)]
        self._server = subprocess.Popen(command, env=self.environment, stderr=subprocess.DEVNULL)
        while "room" not in self.control("list", "short", "sinks"):
            if self._server.poll() is not None:
                raise RuntimeError("PulseAudio did not start.")
            time.sleep(0.05)
        self.control("set-default-sink", "null")
        return self

    def __exit__(self, *_: object) -> None:
        self._server.terminate()
        self._server.wait()
        shutil.rmtree(self.folder)

    def control(self, *arguments: str) -> str:
        """What `pactl` prints."""
        command = ["pactl", *arguments]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True, check=False).stdout

    @contextlib.contextmanager
    def listening(self, sink: str = "null") -> Iterator["Heard"]:
        """Record what one output plays."""
        command = ["parec", "-d", f"{sink}.monitor", "--latency-msec=5", "--channels=1", f"--rate={RATE_HZ}"]
        with subprocess.Popen([*command, "--format=s16le"], env=self.environment, stdout=subprocess.PIPE) as recorder:
            heard = Heard(recorder.stdout)
            try:
                while len(heard.pieces) < 50:  # the server takes a moment to shorten its latency
                    time.sleep(0.01)
                yield heard
            finally:
                recorder.terminate()
                heard.thread.join()


class Heard:
    """What has been played so far."""

    def __init__(self, pipe: Any) -> None:
        self.pieces: list[bytes] = []
        self._arrivals_s: list[float] = []
        self.thread = threading.Thread(target=self._read, args=[pipe], daemon=True)
        self.thread.start()

    def _read(self, pipe: Any) -> None:
        while piece := pipe.read1(65536):
            self._arrivals_s.append(time.perf_counter())
            self.pieces.append(piece)

    def sounds(self, bridged_s: float = 0.02) -> list[tuple[float, float, int]]:
        """Each sound's onset on `time.perf_counter`, its length without pauses, and its pitch."""
        pieces = list(self.pieces)
        samples = np.frombuffer((data := b"".join(pieces))[: len(data) // 2 * 2], "<i2").astype(float)
        ends = np.cumsum([len(piece) / 2 for piece in pieces])
        starts_s = np.array(self._arrivals_s[: len(pieces)]) - ends / RATE_HZ  # each is late by its own delay
        half = round(bridged_s * RATE_HZ / 2)
        loud = maximum_filter1d(np.abs(samples) > 300, 2 * half + 1)
        edges = np.flatnonzero(np.diff(loud.astype(int), prepend=0))
        found = []
        for first, end in zip(edges[::2], edges[1::2], strict=False):
            first += (np.abs(samples[first:end]) > 300).argmax()
            start_s = starts_s[np.abs(ends - first) < RATE_HZ / 2].min()
            sound = samples[first:end][maximum_filter1d(np.abs(samples[first:end]) > 300, 20)]
            found.append(
                (start_s + first / RATE_HZ, len(sound) / RATE_HZ, int(np.abs(np.fft.rfft(sound, RATE_HZ)).argmax()))
            )
        return found
