"""Looking texts up, and what a translator's slip does."""

import subprocess
import sys
from datetime import datetime

import pytest

from nirspeak.language import catalogue, in_english, languages, said, tr, tr_n
from nirspeak.language.catalogue import Reader
from nirspeak.language.dates import date_and_time
from nirspeak.language.direction import is_right_to_left
from nirspeak.language.extract import Text, texts_in_source
from nirspeak.language.renew import faults, renewed, save, stored
from nirspeak.model.durations import clock_time

POLISH = """
msgid ""
msgstr ""
"Language: pl\\n"
"Content-Type: text/plain; charset=utf-8\\n"
"Plural-Forms: nplurals=3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);\\n"

msgid "{count} block"
msgid_plural "{count} blocks"
msgstr[0] "{count} blok"
msgstr[1] "{count} bloki"
msgstr[2] "{count} bloków"

msgid "Reseat {name}."
msgstr "Popraw {nazwa}."

#, fuzzy
msgid "Good"
msgstr "Zły"

msgctxt "correct"
msgid "Right"
msgstr "Dobrze"
"""


@pytest.fixture
def polish(tmp_path, monkeypatch):
    """A language that is added as files alone."""
    (tmp_path / "pl").mkdir()
    (tmp_path / "pl" / "language.toml").write_text('name = "Polski"', encoding="utf-8")
    (tmp_path / "pl" / "operator.po").write_text(POLISH, encoding="utf-8")
    monkeypatch.setattr(catalogue, "FOLDER", tmp_path)
    monkeypatch.setenv("NIRSPEAK_LANGUAGE", "pl")
    languages.cache_clear()
    yield
    languages.cache_clear()
    catalogue.load.cache_clear()


def test_a_language_is_added_as_files_with_its_own_plurals(polish):
    assert languages() == {"pl": "Polski"}
    assert [tr_n("{count} block", "{count} blocks", count) for count in (1, 3, 5)] == ["1 blok", "3 bloki", "5 bloków"]
    assert (tr("Right", context="correct"), tr("Right")) == ("Dobrze", "Right")


def test_a_slip_a_doubt_or_a_missing_catalogue_gives_english(polish):
    assert tr("Reseat {name}.", name="S1") == "Reseat S1."
    assert tr("Good") == "Good"
    assert said("pl", "Rest") == "Rest"


def test_renewing_keeps_translations_and_finds_every_fault(polish):
    forms = [("{count} block", "{count} blocks"), ("Reseat {name}.",), ("Good",), ("New",)]
    texts = [Text(Reader.OPERATOR, each, "page.py") for each in forms]
    left = ["missing: Good", "missing: New", "other placeholders: Reseat {name}."]
    assert faults(stored("pl", Reader.OPERATOR), texts) == ["stale: Right", *left]
    save(renewed(stored("pl", Reader.OPERATOR), texts), "pl", Reader.OPERATOR)
    assert faults(stored("pl", Reader.OPERATOR), texts) == left


def test_an_f_string_is_refused():
    with pytest.raises(ValueError, match="line 1: an f-string"):
        list(texts_in_source('tr(f"Reseat {name}.")', "page.py"))


def test_the_two_languages_are_apart(monkeypatch):
    monkeypatch.setenv("NIRSPEAK_LANGUAGE", "de")
    assert (tr("Good"), said("fr", "Rest"), said("en", "Rest")) == ("Gut", "Repos", "Rest")
    with in_english():
        assert (tr("Good"), said("fr", "Rest")) == ("Good", "Repos")


def test_dates_and_lengths_of_time(monkeypatch):
    monkeypatch.setenv("NIRSPEAK_LANGUAGE", "nl")
    assert date_and_time(datetime(2026, 3, 4, 14, 5)) == "4 maart 2026, 14:05"
    assert clock_time(3900) == "1 u 05 min"


def test_a_users_words_stay_text_and_cannot_reorder_a_sentence():
    assert tr("{answer} ({percent} sure)", answer="{x}", percent="95%") == "{x} (95% sure)"
    assert tr("{answer} ({percent} sure)", answer="نعم", percent="95%") == "\u2068نعم\u2069 (95% sure)"
    with in_english():
        assert tr("torn between {one} and {other}", one="نعم", other="لا") == "torn between نعم and لا"
    assert [is_right_to_left(text) for text in ("1. نعم", "TV نعم", "痛い", "")] == [True, False, False, False]


def test_english_does_not_load_babel():
    code = "import sys; from nirspeak.language import *; tr('Good'); said('en', 'Rest'); print('babel' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
