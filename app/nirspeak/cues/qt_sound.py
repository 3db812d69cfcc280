"""Playing cues through Qt, on a thread of its own, so that a busy window delays none."""

import contextlib
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Qt, QThread, QTimer, Signal, Slot
from PySide6.QtMultimedia import QAudioDevice, QAudioFormat, QAudioSink, QMediaDevices

from nirspeak.cues.clips import RATE_HZ, Clip
from nirspeak.cues.output import Output, Shown
from nirspeak.cues.settings import SoundSettings
from nirspeak.cues.speech import Speaker
from nirspeak.model.cue import Cue
from nirspeak.model.errors import InputError

LONGEST_CLIP_S, PERIOD_FRAMES = 180, 1024  # with a shorter period, a busy machine breaks the words up
CHECK_EVERY_MS, STUCK_CHECKS, PATIENCE_S = 100, 25, 4.0
KEPT_CLIPS = 200
NO_OUTPUT = "There is no working sound output. Plug in a speaker or headphones and choose it under “Set up”."
# Too faint to hear, but not silence: outputs doze off in silence, and then swallow the start of the next word.
HUM = Clip(np.random.default_rng(0).integers(-1, 2, RATE_HZ // 4) / 8000)


def output_names() -> list[str]:
    return [device.description() for device in QMediaDevices.audioOutputs()]


def _find(name: str) -> QAudioDevice | None:
    named = [device for device in QMediaDevices.audioOutputs() if device.description() == name]
    device = next(iter(named), None) if name else QMediaDevices.defaultAudioOutput()
    return None if device is None or device.isNull() else device


class _Thread(QObject):
    """Makes calls on a thread with an event loop."""

    _called = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._thread = QThread()
        self.moveToThread(self._thread)
        self._called.connect(self._call, Qt.ConnectionType.QueuedConnection)
        self._thread.start(QThread.Priority.TimeCriticalPriority)

    def later(self, call: Callable[[], object]) -> None:
        self._called.emit(call)

    def close(self) -> None:
        self.later(self._thread.quit)
        self._thread.wait()

    @Slot(object)
    def _call(self, call: Any) -> None:
        call()


class _Stream:
    """It stays open, and a clip is handed over whole, so playing waits neither for the device nor for Python.

    QSoundEffect would be simpler, but works only on the window's thread.
    """

    def __init__(self, device: QAudioDevice, room_s: int) -> None:
        form = QAudioFormat()
        form.setSampleRate(RATE_HZ)
        form.setChannelCount(1)
        form.setSampleFormat(QAudioFormat.SampleFormat.Int16)
        self._sink = QAudioSink(device, form)
        self._sink.setBufferFrameCount(room_s * RATE_HZ)
        self._sink.setNativePeriodFrameCount(PERIOD_FRAMES)
        self._port = self._sink.start()
        self._room = self._sink.bytesFree()

    @property
    def waiting_s(self) -> float:
        """How much has not been played yet. It is infinite if the stream has stopped."""
        stopped = not self._port or self._sink.state().name == "StoppedState"
        return np.inf if stopped else (self._room - self._sink.bytesFree()) / 2 / RATE_HZ

    def add(self, data: bytes) -> bool:
        return self.waiting_s < np.inf and self._port.write(data) > 0

    def replace(self, data: bytes) -> bool:
        if self.waiting_s:
            self._sink.reset()
            self._port = self._sink.start()
        return self.add(data)

    def close(self) -> None:
        self._sink.reset()


class Sound(Output):
    """A cue that begins cuts off the one before. One without speech lets it finish.

    The output counts as working only while it is seen to take the hum.
    """

    name, lead_s = "sound", PERIOD_FRAMES / RATE_HZ / 2

    def __init__(self, settings: SoundSettings) -> None:
        self._settings, self._speaker, self._speaking = settings, Speaker(settings), threading.Lock()
        self._sounds: dict[Cue, bytes] = {}
        self._streams: tuple[_Stream, _Stream] | None = None  # the hum's and the cues'
        self._device = _find(settings.device)  # Qt wants its first look at the devices to be on the main thread
        self._working, self._stuck, self._hum_s = threading.Event(), 0, 0.0
        self.wordless, self.trouble = settings.tones, None if self._device else NO_OUTPUT
        self._thread = _Thread()
        self._thread.later(self._watch)

    def prepare(self, cues: Sequence[Cue]) -> None:
        self._sounds = dict(list(self._sounds.items())[-KEPT_CLIPS:]) | self._render(cues)
        if not (self._device and self._working.wait(PATIENCE_S)):
            raise InputError(NO_OUTPUT)

    def length_s(self, cue: Cue) -> float:
        return len(self._sounds.get(cue, b"")) / 2 / RATE_HZ

    def present(self, cue: Cue, shown: Shown) -> None:
        self._thread.later(lambda: self._play(cue, shown))

    def update(self, cue: Cue) -> None:
        self.present(cue, lambda _: None)

    def close(self) -> None:
        self._thread.later(self._release)
        self._thread.close()

    def _render(self, cues: Sequence[Cue]) -> dict[Cue, bytes]:
        with self._speaking:
            clips = self._speaker.clips(cues)
        if any(clip.length_s > LONGEST_CLIP_S for clip in clips.values()):
            raise InputError(f"A cue would take over {LONGEST_CLIP_S // 60} minutes to say. Shorten it.")
        return {cue: clip.pcm(self._settings.volume) for cue, clip in clips.items()}

    def _play(self, cue: Cue, shown: Shown) -> None:
        """What could not be known ahead, such as a sum or an answer, is made now. Unconfirmed, a run waits."""
        with contextlib.suppress(InputError):
            data = self._sounds.get(cue) or (self._render([cue]).get(cue) if cue.speech else None)
            if not data or (self._streams and self._streams[1].replace(data)):
                shown(-self.lead_s)
            else:
                self._fail()

    def _watch(self) -> None:
        self._timer = QTimer(interval=CHECK_EVERY_MS)
        self._timer.timeout.connect(self._check, Qt.ConnectionType.DirectConnection)
        self._timer.start()
        self._check()

    def _check(self) -> None:
        device = _find(self._settings.device)
        if not device or device != self._device or self._stuck > STUCK_CHECKS:
            self._device = device
            self._fail()
        if device:
            hum, _ = self._streams = self._streams or (_Stream(device, 1), _Stream(device, LONGEST_CLIP_S))
            self._stuck = 0 if hum.waiting_s < self._hum_s else self._stuck + 1
            if not self._stuck:
                self.trouble = None
                self._working.set()
            if hum.waiting_s < HUM.length_s:
                hum.add(HUM.pcm())
            self._hum_s = hum.waiting_s

    def _fail(self) -> None:
        self._working.clear()
        for stream in self._streams or ():
            stream.close()
        self.trouble, self._streams, self._stuck, self._hum_s = NO_OUTPUT, None, 0, 0.0

    def _release(self) -> None:
        self._timer.stop()
        del self._timer
        self._fail()
