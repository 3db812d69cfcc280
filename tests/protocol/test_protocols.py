"""Protocol files, question lists and event tables."""

from collections import Counter
from itertools import pairwise

import pytest

from helpers import DATA, run_cli
from nirspeak.formats.event_table import format_event_table, read_event_table
from nirspeak.model.errors import InputError
from nirspeak.model.question import Question
from nirspeak.model.schedule import Role, Window
from nirspeak.protocol.files import load_protocol
from nirspeak.protocol.known_answers import check_questions
from nirspeak.protocol.question_sets import load_questions
from nirspeak.protocol.steps import length_s, question_trials
from nirspeak.protocol.told import calibration_trials

SAVED = DATA / "protocol-format-1.toml"


def schedule(name, tmp_path):
    (tmp_path / "events.tsv").write_text(run_cli("schedule", name).out)
    return read_event_table(tmp_path / "events.tsv")


@pytest.mark.parametrize(
    ("name", "options", "calibration_s", "question_s"), [("yes-no", "AB", 620, 170), ("four-choice", "ABCD", 360, 367)]
)
def test_published_lengths(name, options, calibration_s, question_s):
    protocol = load_protocol(name)
    assert length_s(calibration_trials(protocol)) == calibration_s
    assert length_s(question_trials(protocol, "q1", Question("?", tuple(options)))) == question_s


def test_a_protocol_of_format_1_keeps_its_schedule(tmp_path):
    windows = schedule(SAVED, tmp_path)
    assert windows[:2] == [Window(0, 60, Role.REST, "rest"), Window(60, 10, Role.LOCALIZER, "draw")]
    assert windows[11:13] == [Window(367 + 10 * k, 10, Role.OPTION, "draw", "q1", 1, "AB"[k]) for k in (0, 1)]
    assert (len(windows), windows[-1].onset_s) == (31, 637)


def test_in_the_bedside_calibration_the_told_word_differs_from_the_others_in_nothing_else(tmp_path):
    windows = [w for w in schedule("bedside", tmp_path) if w.role in (Role.LOCALIZER, Role.UNTOLD)]
    assert set(Counter((w.question, w.option) for w in windows).values()) == {3}
    assert set(Counter(w.option for w in windows if w.role is Role.LOCALIZER).values()) == {15}
    assert {w.duration_s for w in windows} == {6} and all(a.option != b.option for a, b in pairwise(windows[:9]))


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ('"River", "Garden"', '"River"', "calibration.words"),
        ('"Garden"', '"apple"', "calibration.words"),
        ("task_s = 6", "task_s = 3", "task_s"),
        ('words = ["Apple", "River", "Garden"]', "", "pace"),
        ("window_s = 6", "window_s = 3", "question.live"),
        ("[calibration]", '[tasks.walk]\ncue = "Walk"\n[calibration]', "one task"),
    ],
)
def test_told_words_and_live_cues_that_nobody_could_follow_are_refused(tmp_path, old, new, named):
    (tmp_path / "mine.toml").write_text(load_protocol("bedside").toml.replace(old, new), encoding="utf-8")
    assert run_cli("schedule", tmp_path / "mine.toml").refused("mine.toml", named)


def test_in_yes_no_both_options_share_each_window(tmp_path):
    options = [(w.onset_s, w.option, w.task) for w in schedule("yes-no", tmp_path) if w.role is Role.OPTION]
    assert options == [(at, *offer) for at in range(640, 790, 30) for offer in (("yes", "draw"), ("no", "rest"))]


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("task_s = 10", "task_s = -1", "calibration.task_s"),
        ("task_s = 10", 'task_s = "10"', "calibration.task_s"),
        ("task_s = 10", "task_s = nan", "calibration.task_s"),
        ("trials = 5", "trails = 5", "Did you mean “trials”"),
        ("trials = 5", "trials = true", "question.trials"),
        ("read_s = 7", "", "question.read_s"),
        ('tasks = ["draw"]', 'tasks = ["swim"]', "question.tasks"),
        ('tasks = ["draw"]', 'tasks = ["draw"]\nshared_window = true', "question.tasks"),
        ("options = [2, 6]", "options = [2, 9]", "question.options"),
        ("options = [2, 6]", "options = [3, 6]", "samples[1]"),
        ("least_blocks = 6", "least_blocks = 60", "calibration.least_blocks"),
        ("format = 1", "format = 4", "format"),
        ("[question]", "[question", "line"),
    ],
)
def test_a_bad_protocol_names_its_key(tmp_path, old, new, named):
    (tmp_path / "mine.toml").write_text(SAVED.read_text().replace(old, new), encoding="utf-8")
    assert run_cli("schedule", tmp_path / "mine.toml").refused("mine.toml", named)


def test_an_unknown_protocol_lists_the_known_ones():
    assert run_cli("schedule", "bedsde").refused("bedsde", "bedside", "four-choice")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("q.txt", "Are you warm?\r\n\r\nA drink? | Café | Tea | Water\r\n"),
        (
            "q.csv",
            "Ours\n\nQuestion;Option 1;Option 2;Option 3\nAre you warm?;;;\n;;;\nA drink?;Café;Tea;Water\n",
        ),
        ("q.csv", 'question,options\n"Are you warm?",\nA drink?,Café|Tea|Water\n'),
        (
            "q.toml",
            'questions = [{text = "Are you warm?"}, {text = "A drink?", options = ["Café", "Tea", "Water"]}]',
        ),
    ],
)
def test_question_lists_as_people_save_them(tmp_path, name, text, encoding):
    (tmp_path / name).write_bytes(text.encode(encoding))
    assert load_questions(tmp_path / name) == [
        Question("Are you warm?"),
        Question("A drink?", ("Café", "Tea", "Water")),
    ]


def test_another_scripts_code_page_is_refused_rather_than_garbled(tmp_path):
    (tmp_path / "q.txt").write_bytes("Вам тепло?".encode("cp1251"))
    with pytest.raises(InputError, match="Save it as UTF-8"):
        load_questions(tmp_path / "q.txt")


@pytest.mark.parametrize("option", ["=1+1", "'=1", "n/a", 'say "no"', "-5", "a;b,c"])
def test_typed_options_survive_an_event_table_and_never_become_formulas(tmp_path, option):
    windows = [Window(1.5, 10, Role.OPTION, "draw", "q1", 1, option)]
    (tmp_path / "e.tsv").write_text(text := format_event_table(windows))
    assert read_event_table(tmp_path / "e.tsv") == windows
    assert not text.split("\t")[-1].startswith(("=", "-"))


@pytest.mark.parametrize(
    ("row", "named"),
    [
        ("soon\t10\tlocalizer\tdraw", "onset"),
        ("5\t0\tlocalizer\tdraw", "duration"),
        ("5\t10\toption\tdraw", "question"),
    ],
)
def test_a_bad_table_names_the_line_and_column(tmp_path, row, named):
    (tmp_path / "e.tsv").write_text(f"onset\tduration\ttrial_type\ttask\nn/a\tn/a\tbutton\tn/a\n{row}\n")
    with pytest.raises(InputError, match=f"e.tsv: Line 3.*{named}"):
        read_event_table(tmp_path / "e.tsv")


@pytest.mark.parametrize(("name", "each"), [("bedside", 4), ("four-choice", 2)])
def test_a_check_is_balanced_and_its_order_follows_the_seed(name, each):
    first, again, other = (check_questions(load_protocol(name), seed) for seed in (1, 1, 2))
    assert list(Counter(question.options.index(question.expected) for question in first).values()) == [each] * (
        8 // each
    )
    assert first == again != other


@pytest.mark.parametrize("sort", ["Localiser", "localizer.", "\uff4cocalizer"])
def test_a_near_spelling_does_not_drop_a_row(tmp_path, sort):
    (tmp_path / "e.tsv").write_text(f"onset\tduration\ttrial_type\ttask\n5\t10\t{sort}\tdraw\n", "utf-8")
    assert [(w.onset_s, w.role) for w in read_event_table(tmp_path / "e.tsv")] == [(5, "localizer")]
