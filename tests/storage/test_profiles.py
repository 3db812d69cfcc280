"""A profile and the preferences lose nothing, though two windows share them."""

import pytest

from at_the_engine import calibrated
from nirspeak.model.events import Draft
from nirspeak.model.record.entries import Message
from nirspeak.model.record.statement import Statement, StatementKind, Trust
from nirspeak.model.record.transcript import Transcript
from nirspeak.model.stream import Origin
from nirspeak.storage.people.message_store import MessageStore
from nirspeak.storage.people.preferences import Preferences
from nirspeak.storage.people.profile import Profile
from nirspeak.storage.people.sayings import Sayings


def spelt(text, trust=None, offered=False):
    """A message with one selection for each letter, confirmed if it has a `trust`."""
    weighings = tuple((((text[:k],), ("",)), (1.0, 0.1)) for k in range(1, len(text) + 1))
    statement = trust and Statement(StatementKind.MESSAGE, text, 0.0, trust)
    return Message(1, 0.0, Draft("en") if offered else Draft("en", weighings, text), offered, statement)


def after(*messages):
    store = MessageStore(None, Origin.MEASURED, Transcript(messages=messages))
    return store.sayings


def test_a_new_message_leaves_the_unfinished_one_waiting():
    waiting = after(spelt("i a"), spelt("i am"), spelt(""), spelt("h"), spelt("he"))
    assert (waiting.draft.text, [each.text for each in waiting.earlier_drafts]) == ("he", ["i am"])
    for done in (waiting.after(spelt("help.", Trust.CHECK)), waiting.without_draft(waiting.draft)):
        assert (done.draft.text, done.earlier_drafts) == ("i am", [])
    assert waiting.after(spelt("help.", Trust.CHECK, offered=True)).draft == waiting.draft


@pytest.mark.parametrize("trust", [Trust.FAILED_CHECK, Trust.LAPSED])
def test_a_discredited_message_is_not_saved_but_can_be_read_back_again(trust):
    sayings = after(spelt("stop"), spelt("stop.", trust), spelt("go.", trust, offered=True))
    assert (sayings.messages, sayings.draft.text, sayings.earlier_drafts) == ([], "stop.", [])


def test_a_saved_message_is_marked_until_something_has_vouched_for_it():
    unchecked, checked = spelt("no.", Trust.NOTHING), spelt("no.", Trust.CALIBRATION)
    assert after(unchecked, unchecked, spelt("yes.", Trust.CHECK)).unchecked == ["no."]
    assert not after(unchecked, checked).unchecked and not after(checked, unchecked).unchecked
    assert after(unchecked, spelt("yes.", Trust.CHECK)).without_message("no.") == Sayings(messages=["yes."])


def test_a_recovered_sessions_messages_are_not_saved_twice():
    profile, transcript = Profile.create(), Transcript(messages=(spelt("no.", Trust.CHECK),))
    MessageStore(profile, Origin.MEASURED, Transcript()).follow(transcript)
    assert Profile.load(profile.code).sayings[Origin.MEASURED].messages == ["no."]
    again = MessageStore(profile, Origin.MEASURED, transcript)
    again.follow(transcript)
    assert (
        again.sayings.messages == ["no."] and not MessageStore(profile, Origin.SIMULATED, transcript).sayings.messages
    )


def test_two_windows_keep_each_others_messages_names_days_and_pattern(engine):
    code = Profile.create().code
    one, other = Profile.load(code), Profile.load(code)
    stores = [MessageStore(each, Origin.MEASURED, Transcript()) for each in (one, other)]
    calibrated(engine)
    one.remember(engine.transcript, engine.device, engine.recorder)
    for store, text in zip(stores[::-1], ("no.", "yes."), strict=True):
        store.follow(Transcript(messages=(spelt(text, Trust.CHECK),)))
        store.change_names(lambda names, text=text: names | {text})
    other.speak("nl")
    kept = Profile.load(code)
    assert kept.sayings[Origin.MEASURED].messages == kept.names == ["no.", "yes."]
    assert len(kept.days) == 1 and kept.learnt and kept.language == "nl"


def test_two_windows_keep_each_others_nicknames_and_choices():
    Preferences.store({"theme": "light", "nicknames": lambda known: known | {"PAAAA": "Ann"}})
    Preferences.store({"device": "sim", "nicknames": lambda known: known | {"PCCCC": "Cas"}})
    kept = Preferences.load()
    assert (kept.theme, kept.device, kept.nicknames) == ("light", "sim", {"PAAAA": "Ann", "PCCCC": "Cas"})
