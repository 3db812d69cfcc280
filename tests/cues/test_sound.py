"""Speech and tones, and what really comes out of a private sound server."""

import contextlib
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtMultimedia import QAudioDevice
from scipy.io import wavfile

from helpers import eventually
from nirspeak.cues import espeak, qt_sound, speech, system_voice
from nirspeak.cues.clips import Clip
from nirspeak.cues.settings import SoundSettings
from nirspeak.cues.sound import Sound
from nirspeak.cues.speech import Speaker
from nirspeak.model.cue import Cue, CueKind
from nirspeak.model.errors import InputError

YES, NO = (Cue(CueKind.OPTION, text, speech=(text,), place=place) for place, text in enumerate(("Yes", "No")))
REST = Cue(CueKind.REST, "+", speech=("Rest",))
CUES = (YES, NO, REST)


def saying(*phrases):
    return Cue(CueKind.OPTION, " ".join(phrases), speech=phrases)


def said(text, **settings):
    speaker = Speaker(SoundSettings(volume=1, **settings))
    speaker.prepare([saying(text)])
    return Clip(np.frombuffer(speaker.pcm(saying(text)), np.int16) / 32767)


@pytest.fixture
def spoken(monkeypatch):
    """Each phrase that a voice is asked for, with the thread that asks."""
    asked, speak = [], espeak.speak

    def noted(voice, texts):
        asked.extend((text, threading.current_thread().name) for text in texts)
        return speak(voice, texts)

    monkeypatch.setattr(system_voice, "voices", list)
    monkeypatch.setattr(espeak, "speak", noted)
    return asked


def test_speech_begins_at_once_and_follows_language_and_voice():
    usual, other = said("Seven hundred"), said("Seven hundred", voice=speech.voices("en")[1].key)
    assert np.abs(usual.samples[:100]).max() > 0.005 and 0.5 < usual.length_s < 2
    assert not np.array_equal(usual.samples[:5000], other.samples[:5000])
    assert said("7", language="fi").length_s > 1.3 * said("7").length_s


@pytest.mark.parametrize(("typed", "bare"), [("<b>x</b>", "x"), ("<break time='9s'/>x", "x"), ("=1+1", "2")])
def test_markup_is_read_out_and_not_obeyed(typed, bare):
    assert said(bare).length_s + 0.3 < said(typed).length_s < 6


def test_an_option_that_makes_no_sound_is_refused():
    with pytest.raises(InputError, match="cannot be spoken"):
        said("…")


def test_a_familys_recording_replaces_its_words(tmp_path):
    voice = np.pad(128 + 60 * np.sin(np.arange(2400) / 3), 4000, constant_values=128).astype(np.uint8)
    wavfile.write(tmp_path / "are you WARM.wav", 8000, np.column_stack([voice, voice]))
    assert said("Are you warm?", recordings=str(tmp_path)).length_s == pytest.approx(0.3, abs=0.01)
    assert said("../Are you cold?", recordings=str(tmp_path)).length_s > 0.5
    (tmp_path / "yes.wav").write_text("not sound")
    with pytest.raises(InputError, match=r"yes\.wav.*uncompressed"):
        said("Yes", recordings=str(tmp_path))


def test_phrases_are_made_once_and_combine_freely(spoken):
    speaker = Speaker(SoundSettings())
    speaker.prepare([saying("Tea"), saying("Milk", "Draw")])
    speaker.prepare([saying("Juice", "Tea")])
    tea, milk, both = (speaker.pcm(saying(*phrases)) for phrases in (["Tea"], ["Milk"], ["Tea", "Milk"]))
    assert both.startswith(tea) and both.endswith(milk) and len(both) > len(tea) + len(milk) > 0
    assert speaker.pcm(saying("Tea", "Water")) is None
    assert sorted(text for text, _ in spoken) == ["Draw", "Juice", "Milk", "Tea"]


def test_a_long_conversation_forgets_only_the_phrases_that_it_no_longer_uses(monkeypatch):
    monkeypatch.setattr(speech, "KEPT_BYTES", 200_000)
    speaker = Speaker(SoundSettings())
    speaker.prepare([REST])
    for number in range(12):
        speaker.prepare([saying(str(number))])
        assert speaker.pcm(REST) and speaker.pcm(saying(str(number)))
    assert speaker.pcm(saying("0")) is None


def test_an_unprepared_cue_is_made_apart_and_is_dropped_once_overtaken(qapp, pulse, spoken, monkeypatch):
    shown, slow, speak = [], threading.Event(), espeak.speak
    with contextlib.closing(Sound(SoundSettings())) as sound:
        sound.prepare(CUES)
        monkeypatch.setattr(espeak, "speak", lambda *arguments: slow.wait(60) and speak(*arguments))
        sound.present(saying("Late"), lambda _: shown.append("late"))
        sound.present(saying("No", "Yes"), lambda _: shown.append("prepared"))
        eventually(lambda: shown)  # while the voice is still busy
        slow.set()
        sound.present(saying("New"), lambda _: shown.append("new"))
        eventually(lambda: "new" in shown)
    assert shown == ["prepared", "new"] and spoken[-1] == ("New", "nirspeak-speech_0")


def test_espeak_takes_over_when_the_systems_voice_fails(monkeypatch):
    broken, tried = espeak.Voice(system_voice.ENGINE, "Gone", "Gone", "en"), []
    monkeypatch.setattr(system_voice, "voices", lambda: [broken])
    monkeypatch.setattr(system_voice, "speak", lambda voice, _: tried.append(voice) or open(""))  # noqa: PTH123, SIM115
    assert said("Yes").length_s > 0.2 and tried == [broken]


def test_tones_come_out_whole_and_when_they_were_logged_even_after_silence(qapp, pulse):
    logged_s = []
    with contextlib.closing(Sound(SoundSettings(tones=True))) as sound:
        sound.prepare(CUES)
        time.sleep(2.5)  # an idle output would have dozed off by now
        assert "RUNNING" in pulse.control("list", "short", "sinks")
        with pulse.listening() as heard:
            for cue, count in ((YES, 1), (NO, 2), (REST, 3)):
                sound.present(cue, lambda _: logged_s.append(time.perf_counter()))
                eventually(lambda count=count: len(heard.sounds(0.6)) >= count)
                time.sleep(0.7)
    onsets_s, lengths_s, pitches_hz = np.array(heard.sounds(0.6)).T
    assert pitches_hz == pytest.approx([523, 587, 262], rel=0.06)
    assert lengths_s == pytest.approx([0.15, 0.3, 0.7], abs=0.01)
    assert onsets_s == pytest.approx(logged_s, abs=0.5)  # the benchmark holds the true bound


def test_a_chosen_output_that_is_missing_is_not_replaced_by_another(qapp, pulse):
    with (
        contextlib.closing(Sound(SoundSettings(device="Earphones"))) as sound,
        pytest.raises(InputError, match="no working"),
    ):
        sound.prepare(CUES)


def test_without_a_sound_server_an_auditory_run_is_refused(qapp, monkeypatch):
    monkeypatch.setattr(qt_sound, "QMediaDevices", SimpleNamespace(audioOutputs=list, defaultAudioOutput=QAudioDevice))
    with contextlib.closing(Sound(SoundSettings())) as sound, pytest.raises(InputError, match="no working sound"):
        sound.prepare([])


def test_a_sound_server_that_hangs_is_noticed_and_so_is_its_return(qapp, pulse):
    with contextlib.closing(Sound(SoundSettings(tones=True))) as sound:
        sound.prepare(CUES)
        pulse.control("suspend-sink", "null", "1")
        try:
            assert "no working" in eventually(lambda: sound.trouble)
        finally:
            pulse.control("suspend-sink", "null", "0")
        eventually(lambda: not sound.trouble)
