"""The participant's voice and their call for attention, on the room's output and not on the cues'."""

import threading
import time

import pytest

from helpers import eventually
from nirspeak.cues import espeak, room, speech
from nirspeak.cues.settings import CueSettings, SoundSettings
from nirspeak.model.cue import Sense
from nirspeak.model.errors import InputError
from nirspeak.storage.people.preferences import Preferences


def set_up_room(operator):
    operator.click(operator.window.side_panel.cues.setup_button)
    dialog = operator.window.side_panel.cues.dialog
    dialog.tabs.setCurrentIndex(4)
    return dialog


def test_the_rooms_output_is_chosen_tested_and_kept_with_sound_cues_off(operator, pulse, monkeypatch):
    threads, speak = [], espeak.speak
    monkeypatch.setattr(espeak, "speak", lambda *each: threads.append(threading.current_thread()) or speak(*each))
    dialog = set_up_room(operator)
    operator.choose(dialog.sound.room_output, "Room")
    with pulse.listening() as headphones, pulse.listening("room") as in_the_room:
        operator.click(dialog.room_test)
        eventually(in_the_room.sounds)
        assert not headphones.sounds()
    operator.click(dialog.done_button)
    kept = Preferences.load().cues
    assert (kept.sound.room_device, kept.sound.device, kept.senses) == ("Room", "", (Sense.SIGHT,))
    assert threads and threading.main_thread() not in threads


def test_the_call_repeats_through_a_change_of_output_until_it_is_switched_off(operator, pulse, monkeypatch):
    monkeypatch.setattr(room, "BETWEEN_CHIMES_S", 0.4)
    outputs = operator.controller.outputs
    outputs.attention(True)
    with pulse.listening("room") as heard:
        operator.controller.change_cues(sound=SoundSettings(room_device="Room"))
        eventually(lambda: len(heard.sounds(0.2)) >= 2)
        outputs.attention(False)
        time.sleep(1.6)  # for a chime that has begun
        count = sum(len(piece) for piece in heard.pieces)
        time.sleep(0.6)
    after = memoryview(b"".join(heard.pieces)[count // 2 * 2 :][:40_000]).cast("h")
    assert max(after) < 300


def test_a_room_that_cannot_be_heard_is_told_to_the_operator(operator, pulse, qtbot):
    operator.controller.change_cues(sound=SoundSettings(room_device="Unplugged"))
    operator.controller.outputs.attention(True)
    qtbot.waitUntil(lambda: "cannot be heard" in operator.window.message.text.text(), timeout=60_000)


def test_closing_the_dialog_ends_its_own_chime_but_not_the_participants(operator, pulse):
    for called in (False, True):
        operator.controller.outputs.attention(called)
        dialog = set_up_room(operator)
        operator.click(dialog.chime_test)
        assert operator.controller.outputs.calling
        dialog.reject()
        assert operator.controller.outputs.calling is called


def test_set_up_opens_and_keeps_its_settings_without_any_voice(operator, pulse, qtbot, monkeypatch):
    def broken():
        assert threading.current_thread() is not threading.main_thread()
        raise InputError("eSpeak NG cannot be loaded.")

    monkeypatch.setattr(speech, "voices", broken)
    operator.controller.change_cues(sound=SoundSettings(language="nl", voice="Xander"))
    dialog = set_up_room(operator)
    qtbot.waitUntil(lambda: "cannot be loaded" in dialog.message.text(), timeout=60_000)
    operator.click(dialog.done_button)
    sound = Preferences.load().cues.sound
    assert (sound.language, sound.voice, sound.room_device) == ("nl", "Xander", None)


@pytest.mark.parametrize("tones", ["true", "false"])
def test_settings_that_know_no_room_speak_where_they_always_did(tones):
    stored = f'{{"sound": {{"tones": {tones}, "device": "Headphones", "volume": 0.3, "say_answers": true}}}}'
    in_the_room = CueSettings.model_validate_json(stored).sound.for_room()
    assert (in_the_room.device, in_the_room.volume, in_the_room.tones) == ("Headphones", 0.3, False)
