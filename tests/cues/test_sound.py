"""Speech and tones, and what really comes out of a private sound server."""

import contextlib
import json
import os
import subprocess
import sys
import time

import numpy as np
import pytest
from scipy.io import wavfile

from helpers import eventually
from nirspeak.cues import espeak, speech, system_voice
from nirspeak.cues.clips import Clip
from nirspeak.cues.qt_sound import Sound
from nirspeak.cues.settings import SoundSettings
from nirspeak.cues.speech import Speaker
from nirspeak.model.cue import Cue, CueKind
from nirspeak.model.errors import InputError
from nirspeak.model.question import Question
from nirspeak.protocol.files import load_protocol
from nirspeak.protocol.runs import question_run

CUES = READ, YES, NO, REST, PAUSED = question_run(load_protocol("bedside"), "q1", Question("Are you warm?")).cues


def said(text, **settings):
    cue = Cue(CueKind.OPTION, text, speech=(text,))
    return Speaker(SoundSettings(**settings)).clips([cue])[cue]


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


@pytest.mark.skipif(os.name == "nt", reason="the stand-ins are scripts")
@pytest.mark.parametrize(("platform", "program"), [("darwin", "say"), ("win32", "powershell")])
def test_a_systems_voice_gets_text_only_through_a_file(tmp_path, monkeypatch, platform, program):
    wavfile.write(tmp_path / "voice.wav", 44_100, Clip.tone(440, 0.2).samples)
    (tmp_path / program).write_text(
        f"""#!{sys.executable}
import json, os, shutil, sys
arguments = sys.argv[1:]
if "?" in arguments or "GetInstalledVoices" in arguments[-1]:
    sys.exit(print("Anna Maria   de_DE  # Hallo"))
if "-f" in arguments:
    items = [dict(text=open(arguments[-1]).read(), path=arguments[-3])]
else:
    items = json.load(open(os.environ["NIRSPEAK_JOB"]))["texts"]
shutil.copy("{tmp_path}/voice.wav", items[0]["path"])
json.dump([arguments, items[0]["text"]], open("{tmp_path}/call", "w"))
"""
    )
    (tmp_path / program).chmod(0o700)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    (voice,) = system_voice.voices(platform)
    (clip,) = system_voice.speak(voice, ["-o'; $(x)"], platform)
    arguments, text = json.loads((tmp_path / "call").read_text())
    assert (voice.name, voice.language, text, round(clip.length_s, 1)) == ("Anna Maria", "de", "-o'; $(x)", 0.2)
    assert "$(x)" not in " ".join(arguments)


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


def test_without_a_sound_server_an_auditory_run_is_refused():
    program = (
        "from PySide6.QtCore import QCoreApplication as A; a = A([])\n"
        "from nirspeak.cues import qt_sound, settings; sound = qt_sound.Sound(settings.SoundSettings())\n"
        "try: sound.prepare([])\nfinally: sound.close()"
    )
    environment = os.environ | {"PULSE_SERVER": "unix:/nonexistent"}
    assert (
        b"no working sound output"
        in subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True).stderr
    )


def test_a_sound_server_that_hangs_is_noticed_and_so_is_its_return(qapp, pulse):
    with contextlib.closing(Sound(SoundSettings(tones=True))) as sound:
        sound.prepare(CUES)
        pulse.control("suspend-sink", "null", "1")
        try:
            assert "no working" in eventually(lambda: sound.trouble)
        finally:
            pulse.control("suspend-sink", "null", "0")
        eventually(lambda: not sound.trouble)
