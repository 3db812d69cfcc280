"""A whole message, from the first selection to the read-back."""

import json

import numpy as np
import pytest

from nirspeak.conversation.spelling.language import load_language
from nirspeak.conversation.spelling.predictor import Predictor
from nirspeak.conversation.spelling.selection import OptionKind
from nirspeak.conversation.spelling.speller import Speller
from nirspeak.model.errors import InputError


def speller_for(code="en", **personal):
    return Speller(Predictor(load_language(code), **personal))


def pick(speller, selection, number, others=0.02):
    speller.take(selection, [1.0 if k == number else others for k in range(len(selection.options))])


def check(selection, alphabet):
    """What every selection must be, for a tired person to take it in."""
    *offered, none = selection.options
    assert 1 <= len(offered) <= 5
    assert (none.kind, none.meanings) == (OptionKind.NONE, ("",))
    assert sum(selection.priors) == pytest.approx(1)
    places = [alphabet.order(option.meanings[0]) for option in offered]
    assert places == sorted(places)
    for option in offered:
        assert option.meanings == meanings_of(option.kind, option.parts, selection.stem, alphabet)


def meanings_of(kind, parts, stem, alphabet):
    """What someone understands who is given just the stem and a label."""
    if kind is OptionKind.END:
        return (stem.rstrip() + ".",)
    if kind is OptionKind.WORDS:
        text = stem[: stem.rfind(" ") + 1] + " ".join(parts)
        assert text.startswith(stem)
        return (text + " ", text + ".")
    if kind is OptionKind.LETTER:
        return (stem + parts[0],)
    places = "0123456789" if parts[0].isdigit() else alphabet.letters
    first, last = ([place[0] for place in places].index(part) for part in parts)
    return tuple(stem + symbol for symbol in "".join(places[first : last + 1]))


def spell(speller, message, code="en", wrong_at=(), limit=80):
    """Picks rightly, but for the steps in `wrong_at`, until this message is read back. Returns the steps taken."""
    for step in range(limit):
        if speller.finished == message:
            return step
        if speller.finished:
            pick(speller, speller.read_back(), 1)
            continue
        selection = speller.selection()
        check(selection, load_language(code).alphabet)
        meant = selection.meant(message)
        if step in wrong_at:
            pick(speller, selection, 1 if meant == 0 else 0, others=0.0)
        else:
            pick(speller, selection, meant)
        assert not speller.text.endswith(".")
    pytest.fail(f"It got no further than {speller.text!r}")


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("en", "call xiuqvo."),
        ("en", "it's bed 12."),
        ("nl", "één idee."),
        ("de", "süße grüße."),
        ("fr", "l'été là-bas."),
        ("es", "el niño comió."),
    ],
)
def test_any_message_can_be_spelt(code, message):
    speller = speller_for(code)
    spell(speller, message, code)
    assert speller.text == message[:-1]


@pytest.mark.parametrize("wrong_at", [(0,), (3,), (1, 2)])
def test_a_selection_that_was_certain_and_wrong_is_undone(wrong_at):
    speller = speller_for()
    spell(speller, "i am cold.", wrong_at=wrong_at, limit=25)
    assert speller.text == "i am cold"


def test_the_model_alone_writes_nothing_however_sure_it_is():
    speller = speller_for(messages=["Turn me over."] * 500)
    rng = np.random.default_rng(0)
    for _ in range(10):
        assert (speller.text, speller.finished) == ("", None)
        selection = speller.selection()
        speller.take(selection, rng.uniform(0.8, 1.0, len(selection.options)))


def test_the_text_does_not_run_ahead_of_what_was_picked():
    speller = Speller(Predictor(load_language("en")), [([["becau"], [""]], [1, 0])] * 3)
    assert speller.selection().stem.startswith("because")
    assert speller.text == "becau"


def test_a_message_is_not_read_back_before_its_last_word_was_picked():
    predictor = Predictor(load_language("en"), messages=["Fetch Zanzibar."] * 50)
    speller = Speller(predictor, [([["fetch z"], [""]], [1, 0])] * 3)
    assert (speller.text, speller.finished) == ("fetch z", None)


def test_no_at_the_read_back_lets_the_message_go_on():
    speller = speller_for()
    spell(speller, "thank you.")
    question = speller.read_back()
    assert [(option.kind, option.parts) for option in question.options] == [
        (OptionKind.MESSAGE, ("thank", "you")),
        (OptionKind.NONE, ()),
    ]
    speller.take(question, [1, 1])
    assert speller.finished == "thank you."
    speller.take(question, [0, 1])
    assert speller.finished is None
    spell(speller, "thank you all.")


def test_a_mistaken_no_does_not_bar_the_message():
    speller = speller_for()
    spell(speller, "thank you.")
    speller.take(speller.read_back(), [0, 1])
    assert spell(speller, "thank you.") > 0


def test_stored_steps_rebuild_it_exactly():
    speller, rng = speller_for(), np.random.default_rng(1)
    for _ in range(8):
        selection = speller.selection()
        likelihoods = rng.uniform(0, 0.1, len(selection.options))
        likelihoods[selection.meant("open the blinds.")] = 1
        speller.take(selection, likelihoods)
    rebuilt = Speller(Predictor(load_language("en")), json.loads(json.dumps(speller.steps)))
    assert speller.text.startswith("op")
    assert (rebuilt.text, rebuilt.selection(), rebuilt.steps) == (speller.text, speller.selection(), speller.steps)


def test_it_goes_on_with_another_model_and_alphabet():
    speller = speller_for("fr")
    spell(speller, "merci.", "fr")
    rebuilt = Speller(Predictor(load_language("en"), words=["Merci"]), speller.steps)
    spell(rebuilt, "merci.", limit=4)


def test_names_and_earlier_messages_save_selections():
    message = "ask wojtek."
    unaided = spell(speller_for(), message)
    named = spell(speller_for(words=["Wojtek"]), message)
    repeated = spell(speller_for(messages=["Ask Wojtek."]), message)
    assert repeated < named < unaided


@pytest.mark.parametrize("likelihoods", [[1], [0] * 6, [np.nan] * 6, [np.inf] * 6, [1, -1, 1, 1, 1, 1]])
def test_senseless_evidence_is_refused_and_changes_nothing(likelihoods):
    speller = speller_for()
    selection = speller.selection()
    with pytest.raises(ValueError, match="likelihood"):
        speller.take(selection, likelihoods)
    assert (speller.steps, speller.selection()) == ([], selection)


@pytest.mark.parametrize("step", [None, [[["a"], ["b"]], [1, 0]], [[[1], [""]], [1, 0]], [[["a"], [""]], ["x", 1]]])
def test_damaged_steps_are_an_input_error(step):
    with pytest.raises(InputError, match="Start a new one"):
        Speller(Predictor(load_language("en")), [step])


def test_an_even_chance_that_the_message_ends_is_asked_about():
    predictor = Predictor(load_language("en"))
    ending, going_on = predictor.following("water")[:2]
    steps = [([["water ", "water."], [""]], [1, 0])] * 3 + [([["water."], [""]], [going_on, ending])]
    assert OptionKind.END in [option.kind for option in Speller(predictor, steps).selection().options]


def test_a_message_that_only_the_model_is_sure_of_can_still_be_picked():
    message = "fetch my old blue coat from the hall cupboard."
    predictor = Predictor(load_language("en"), messages=[message])
    speller = Speller(predictor, [([[message, "zz."], [""]], [1, 0])] * 20)
    assert (speller.text, speller.selection().stem) == ("", "")
    spell(speller, message, limit=4)
