"""Question sets, participants' profiles and forms."""

import json
import shutil

import pytest

from helpers import DATA, run_cli
from nirspeak.model.errors import InputError
from nirspeak.protocol.forms import filled, shipped_forms
from nirspeak.protocol.question_sets import load_questions, shipped_sets
from nirspeak.storage.people.profile import Profile
from nirspeak.storage.stored import read_session
from nirspeak.system.home import config_folder

TREE = (
    "QUESTION;Options;After;When;Answer\nPain?;;;;yes\nWhere?;Head|Back;pain?;YES;back\nHow strong?;Mild|Bad;Where?\n"
)
TREE += "Sleepy?;;Pain?;No\n"


def day(tmp_path, name, *more, device="sim:strong"):
    done = run_cli(
        "run", "bedside", "--device", device, "--out", tmp_path / name, "--speed", "max", "--headless", *more
    )
    assert done.code == 0, done.err
    return read_session(tmp_path / name).transcript


def test_the_pain_set_leads_from_whether_to_where_to_how_strong():
    pain = load_questions(shipped_sets()["Pain"])[0]
    (where,) = pain.after("Yes")
    assert (pain.after("No"), pain.after(None), where.after("Back")[0].text) == ([], [], "How strong is the pain?")


def test_a_headless_run_follows_the_answers_down_a_tree(tmp_path):
    (tmp_path / "tree.csv").write_text(TREE)
    transcript = day(tmp_path, "s", "--questions", tmp_path / "tree.csv")
    assert [entry.text for entry in transcript.entries] == ["Pain?", "Where?", "How strong?"]


@pytest.mark.parametrize(
    ("old", "new", "named"), [("pain?;YES", "Ache?;YES", "not above it"), (";YES", ";Maybe", "lacks")]
)
def test_a_follow_up_that_could_never_be_asked_is_refused(tmp_path, old, new, named):
    (tmp_path / "tree.csv").write_text(TREE.replace(old, new))
    with pytest.raises(InputError, match=named):
        load_questions(tmp_path / "tree.csv")


@pytest.mark.parametrize(("text", "count"), [("Monday\n\nWarm?\nCold?", 2), ("Warm?\n\nCold?", 2), ("Warm\n\nCold", 2)])
def test_a_plain_lists_title_is_not_asked(tmp_path, text, count):
    (tmp_path / "LIST.TXT").write_text(text)
    assert len(load_questions(tmp_path / "LIST.TXT")) == count


def test_this_computers_own_code_page_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1251")
    (tmp_path / "q.txt").write_bytes("Тепло?".encode("cp1251"))
    assert load_questions(tmp_path / "q.txt")[0].text == "Тепло?"


@pytest.mark.parametrize("data", ["Café?\n".encode() + b"Tea\xff?\n", b"Are you warm enough?\0\nIs it too bright?\n\n"])
def test_a_stray_byte_is_refused_and_never_read_as_other_letters(tmp_path, data):
    (tmp_path / "q.txt").write_bytes(data)
    with pytest.raises(InputError, match="Save it as UTF-8"):
        load_questions(tmp_path / "q.txt")


def test_options_keep_their_numbers_when_columns_are_moved(tmp_path):
    (tmp_path / "q.csv").write_text("Option 2,Question,Option 1\nNo,Warm?,Yes\n")
    assert load_questions(tmp_path / "q.csv")[0].options == ("Yes", "No")


def test_yesterdays_calibration_shortens_todays_only_if_it_still_holds(tmp_path):
    first = day(tmp_path, "first", "--participant", "new")
    (code,) = Profile.codes()
    second = day(tmp_path, "second", "--participant", code, "--seed", 1)
    asleep = day(tmp_path, "asleep", "--participant", code, "--seed", 3, device="sim:silent")
    assert (first.verdict.recalled, second.verdict.recalled, asleep.verdict.recalled) == (None, True, False)
    assert second.verdict.held_out.runs == 2 and asleep.verdict.readiness == "no response found"
    live = [entry.answer.answer for entry in second.entries]
    assert live == [entry.intended for entry in second.entries]
    assert live == [line["answer"] for line in run_cli("decode", "--json", tmp_path / "second").lines]
    profile = Profile.load(code)
    assert [each.answered for each in profile.days] == [2, 2, 0] and profile.best_pairs == second.verdict.best_pairs


def test_a_profile_of_format_1_still_opens_and_a_newer_one_says_so():
    shutil.copytree(DATA / "participants-format-1", config_folder() / "participants")
    profile = Profile.load("PTEST")
    assert (profile.days[0].answered, profile.protocol[0], list(profile.learnt)) == (2, "bedside", ["simulated"])
    (path := config_folder() / "participants" / "PTEST.json").write_text(
        json.dumps(json.loads(path.read_text()) | {"format": 9})
    )
    with pytest.raises(InputError, match="Update nirspeak"):
        Profile.load("PTEST")
    with pytest.raises(InputError, match="no participant"):
        Profile.load("../PTEST")


def test_the_forms_have_the_thesis_scales_and_need_every_answer():
    assert [shipped_forms()[name].highest for name in ("suitability", "imagery")] == [21, 20]
    assert filled("imagery", dict.fromkeys(shipped_forms()["imagery"].items, 3)).total == 15
    with pytest.raises(InputError, match="How pleasant"):
        filled("ease", {"ease": 0, "pleasantness": None})
