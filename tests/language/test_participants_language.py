"""One choice of language sets all that the participant is shown, and leaves a user's own words alone."""

import pytest

from helpers import run_cli
from nirspeak.cues.settings import CueSettings, SoundSettings
from nirspeak.language import languages, said
from nirspeak.model.errors import InputError
from nirspeak.protocol import translation
from nirspeak.protocol.files import load_protocol, remembered_protocol
from nirspeak.protocol.known_answers import check_questions
from nirspeak.protocol.other_tasks import shipped_tasks, with_task
from nirspeak.protocol.question_sets import load_questions, shipped_sets
from nirspeak.protocol.spec import Protocol, shipped_protocols
from nirspeak.protocol.translation import checked_language, in_language, is_shipped, shown_title
from nirspeak.review.export.catalogue import export
from nirspeak.review.export.choices import ExportOptions
from nirspeak.storage.open import open_with_events

BEDSIDE = load_protocol("bedside")


def shape(question):
    return len(question.options), [(question.options.index(on), shape(then)) for on, then in question.follow_ups]


@pytest.mark.parametrize("language", list(languages())[1:])
def test_every_shipped_protocol_and_list_works_in_every_language(language):
    for name in shipped_protocols():
        english = load_protocol(name)
        translated = in_language(english, language)
        assert translated.language == language and translated.words.told != english.words.told
        assert is_shipped(name, translated.toml)
        assert in_language(remembered_protocol(name, translated.toml), "en").toml == english.toml
    for path in shipped_sets().values():
        english, translated = load_questions(path), load_questions(path, language)
        assert list(map(shape, translated)) == list(map(shape, english))
        assert not {each.text for each in english} & {each.text for each in translated}


def test_known_answers_keep_their_truth():
    english, french = check_questions(BEDSIDE, 3), check_questions(in_language(BEDSIDE, "fr"), 3)
    assert [said("fr", each.expected) for each in english] == [each.expected for each in french]


@pytest.mark.parametrize("task", shipped_tasks())
def test_the_task_and_the_language_change_in_either_order(task, monkeypatch):
    german = with_task(in_language(BEDSIDE, "de"), task)
    assert german.tasks[task] == shipped_tasks("de")[task]
    assert is_shipped("bedside", german.toml)
    assert is_shipped("bedside", with_task(german, "draw").toml)
    dutch = in_language(german, "nl")
    assert (dutch.tasks[task], dutch.calibration.words[2]) == (shipped_tasks("nl")[task], "Tuin")
    monkeypatch.setenv("NIRSPEAK_LANGUAGE", "es")
    assert shown_title(dutch).startswith("Conversación")


def test_a_remembered_translation_follows_a_corrected_catalogue(monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(translation, "said", lambda language, text: text and f"{text} alt")
        old = in_language(BEDSIDE, "de")
    assert in_language(remembered_protocol("bedside", old.toml), "de").words.rest == "Ruhe"


def test_an_edited_translation_is_the_users_own():
    edited = Protocol.parse("bedside", in_language(BEDSIDE, "de").toml.replace("Apfel", "Annika"))
    assert not is_shipped("bedside", edited.toml)
    assert in_language(edited, "fr").toml == edited.toml


def test_a_users_own_protocol_keeps_its_words():
    own = Protocol.parse("mine", BEDSIDE.toml)
    french = in_language(in_language(own, "de"), "fr")
    assert (french.language, french.words.rest, french.tasks) == ("fr", "Repos", own.tasks)
    assert in_language(french, "en").toml == own.toml
    assert in_language(with_task(french, "sing"), "de").words.rest == "Ruhe"


def test_a_users_own_questions_only_gain_yes_and_no(tmp_path):
    path = tmp_path / "own.csv"
    rows = [
        "question,option 1,option 2,answer,after,when",
        "Are you in pain?,,,Yes,,",
        "Wo?,Yes,No,,Are you in pain?,Ja",
    ]
    path.write_text("\n".join(rows), encoding="utf-8")
    (question,) = load_questions(path, "de")
    assert (question.text, question.options, question.expected) == ("Are you in pain?", ("Ja", "Nein"), "Ja")
    assert question.after("Ja")[0].options == ("Yes", "No")


def test_the_voice_follows_the_language():
    cues = CueSettings(sound=SoundSettings(language="de", voice="Anna", volume=0.5))
    assert cues.in_language("de") == cues
    assert cues.in_language("fr").sound == SoundSettings(language="fr", volume=0.5)


def test_an_unknown_language_is_refused():
    with pytest.raises(InputError, match="Give one of: en, de"):
        checked_language("../de")


def test_a_german_session_has_a_french_report_and_english_tables(tmp_path, monkeypatch):
    monkeypatch.setenv("NIRSPEAK_LANGUAGE", "fr")
    questions = tmp_path / "questions.txt"
    questions.write_text("Hast du Durst?", encoding="utf-8")
    arguments = ["--device", "sim:strong", "--headless", "--speed", "max", "--json", "--questions", questions]
    done = run_cli("run", "bedside", *arguments, "--language", "de", "--out", tmp_path / "session")
    (line,) = done.lines
    assert line["answer"] == line["intended"] and line["answer"] in ("Ja", "Nein")
    source = open_with_events(tmp_path / "session")
    assert "Apfel" in source.transcript.in_use.toml
    assert (source.transcript.score.sensitivity, source.transcript.score.specificity) in [(1, None), (None, 1)]
    export(source, "report", tmp_path / "report.html", ExportOptions())
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert '<html lang="fr">' in page and "Rapport de séance" in page and "Signals were sampled" in page
    assert "SIMULATED" not in page and "Known-answer" not in page
    written = export(source, "snirf", tmp_path / "shared.snirf", ExportOptions(anonymous=True))
    assert b"SIMULATED: no person" in written[0].read_bytes()
