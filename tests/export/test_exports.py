"""Every export, through the validators and readers that the field uses."""

import contextlib
import csv
import json
import re
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import mne
import numpy as np
import pytest

from at_the_engine import calibrated, wait
from helpers import FORMAT_1, TAPPING, flaky_device, is_valid_snirf, run_cli
from nirspeak.conversation.commands.ask import Ask
from nirspeak.formats.read import read_file
from nirspeak.live.engine import Engine
from nirspeak.model import events as ev
from nirspeak.model.progress import Cancelled
from nirspeak.model.question import Question
from nirspeak.processing.density import frames_of
from nirspeak.review.export import tables
from nirspeak.review.export.catalogue import WRITERS, export
from nirspeak.review.export.choices import ExportOptions
from nirspeak.storage.open import open_with_events
from nirspeak.storage.stored import read_session
from nirspeak.system.clock import SteppedClock

QUESTION, OPTIONS, NOTE = "=1+1 <b>Ada</b>?", ("@Ada", "1/2", '<img src="x">$\\Ada$'), "+Ada yawned"


@pytest.fixture(scope="module")
def typed(tmp_path_factory):
    """A session with awkward text in it, and a gap of half a minute."""
    folder = tmp_path_factory.mktemp("typed") / "s"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NIRSPEAK_HOME", str(folder.parent))
        with contextlib.closing(Engine(flaky_device(), folder, SteppedClock())) as engine:
            engine.start()
            for plugged, seconds in ((True, 10), (False, 30), (True, 5)):
                engine.device.plugged = plugged
                wait(engine, seconds)
            calibrated(engine)
            engine.log(ev.Noted(NOTE))
            engine.run(Ask(Question(QUESTION, OPTIONS, "1/2")))
            wait(engine)
    return folder


def exported(session, form, path, *more):
    done = run_cli("export", session, "--format", form, "--out", path, *more)
    assert done.code == 0, done.err
    return path


def rows(path, delimiter=","):
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines(), delimiter=delimiter))


def bids_errors(root):
    command = [Path(sys.executable).with_name("bids-validator-deno"), root, "--json"]
    issues = json.loads(subprocess.run(command, capture_output=True).stdout)["issues"]["issues"]
    return [issue for issue in issues if issue["severity"] == "error"]


def test_across_a_gap_mne_keeps_cues_and_samples_in_step(typed, tmp_path):
    path, recording = exported(typed, "snirf", tmp_path / "a.snirf"), read_session(typed)
    raw = mne.io.read_raw_snirf(path, verbose="error")
    first = raw.get_data("S1_D1 760")[0]
    assert is_valid_snirf(path) and "BAD_gap" in raw.annotations.description
    assert np.isnan(first).sum() == pytest.approx(30 * 7.8125, abs=2)
    np.testing.assert_allclose(raw.times[np.isfinite(first)], recording.samples.times_s, atol=1e-6)


@pytest.mark.parametrize(("data", "sort"), [("density", "fnirs_od"), ("haemoglobin", "hbo")])
def test_processed_snirf(tmp_path, data, sort):
    path = exported(FORMAT_1, "snirf", tmp_path / "a.snirf", "--data", data)
    raw, density = mne.io.read_raw_snirf(path, verbose="error"), frames_of(read_session(FORMAT_1)).density
    assert is_valid_snirf(path) and raw.get_channel_types()[0] == sort
    if data == "density":
        np.testing.assert_allclose(read_file(path).samples.values, density, atol=1e-6)
    else:
        assert 1e-8 < raw.get_data().std() < 1e-5


def test_bids_is_valid_as_sessions_and_subjects_are_added(typed, flights, tmp_path):
    root = exported(typed, "bids", tmp_path / "set", "--subject", "P1")
    first = {path: path.read_bytes() for path in (root / "sub-P1").rglob("*.*")}
    exported(FORMAT_1, "bids", root, "--subject", "P1", "--data", "haemoglobin")
    exported(flights, "bids", root, "--anonymous")
    exported(FORMAT_1, "bids", root, "--data", "density")
    assert bids_errors(root) == []
    assert sorted(path.parent.name + path.name for path in root.glob("sub-*/*")) == [
        "sub-01ses-01",
        "sub-02ses-01",
        "sub-P1ses-01",
        "sub-P1ses-02",
    ]
    assert first == {path: path.read_bytes() for path in first}
    assert run_cli("decode", "--json", next(root.glob("sub-P1/ses-01/nirs/*.snirf"))).lines[0]["answer"] == "1/2"
    assert run_cli("export", typed, "--format", "bids", "--out", root, "--subject", "P1", "--session", "01").refused(
        "already"
    )
    assert run_cli("export", typed, "--format", "bids", "--out", root, "--subject", "../x").refused(
        "letters and digits"
    )
    assert run_cli("export", typed, "--format", "bids", "--out", tmp_path).refused("no BIDS dataset")
    next(root.glob("sub-01/*/nirs/*_nirs.json")).write_text("{}")
    assert bids_errors(root)


def test_csv_keeps_typed_text_as_text_and_numbers_as_numbers(typed, tmp_path):
    folder, recording = exported(typed, "csv", tmp_path / "t"), read_session(typed)
    (answer,), signals = rows(folder / "answers.csv"), rows(folder / "signals.csv")
    assert (answer["text"], answer["answer"], answer["origin"]) == (f"'{QUESTION}", "'1/2", "SIMULATED")
    assert {"'@Ada", f"'{NOTE}"} <= {cell for row in rows(folder / "events.csv") for cell in row.values()}
    np.testing.assert_allclose(
        [float(row["S1-D1 850 nm (V)"]) for row in signals], recording.samples.values[:, 0, 1], 1e-6
    )
    exported(typed, "csv", tmp_path / "de.csv", "--decimal-comma")
    assert (
        rows(tmp_path / "de.csv", ";")[1]["time_s"] == "0,1280"
        and "," in rows(tmp_path / "de_answers.csv", ";")[0]["confidence"]
    )


def test_csv_beyond_excels_limits_goes_on_in_further_files(tmp_path, monkeypatch):
    whole = rows(exported(FORMAT_1, "csv", tmp_path / "whole") / "signals.csv")
    monkeypatch.setattr(tables, "MOST_ROWS", len(whole) - 10)
    monkeypatch.setattr(tables, "MOST_COLUMNS", 9)
    a, b, c, d = map(rows, sorted(exported(FORMAT_1, "csv", tmp_path / "parts").glob("signals*"), key=lambda p: p.stem))
    assert [left | right for left, right in zip(a + c, b + d, strict=True)] == whole and len(c) == 10


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_the_report_stands_alone_puts_answers_first_and_keeps_text_as_text(typed, tmp_path):
    page = Page(exported(typed, "report", tmp_path / "r.html"))
    order = [
        "SIMULATED",
        "Can these answers be trusted?",
        QUESTION,
        "1/2 (",
        NOTE,
        "Signal quality",
        "responded",
        "average",
        "Methods",
    ]
    assert [page.text.index(words) for words in order] == sorted(page.text.index(words) for words in order)
    links = [value for _, attributes in page.tags for key, value in attributes.items() if key in ("src", "href")]
    assert len(links) == 3 and all(link.startswith("data:image/png") for link in links)
    assert OPTIONS[2] in page.text and "7.81 Hz from 27 source-detector pairs" in page.text


def test_anyones_recording_gets_a_report(recordings, tmp_path):
    assert "false-discovery rate" in Page(exported(TAPPING, "report", tmp_path / "r.html")).text


@pytest.mark.parametrize("form", WRITERS)
def test_an_anonymous_export_has_no_date_and_no_typed_word(typed, tmp_path, form):
    started = read_session(typed).started
    secrets = [b"Ada", f"{started:%Y-%m-%d}".encode(), f"{started:%B %Y}".encode()]
    for name, more in (("plain", ()), ("bare", ("--anonymous",))):
        exported(typed, form, tmp_path / name / "out", *more)
    plain, bare = (
        b"".join(
            re.sub(rb"base64,[^\"]+", b"", path.read_bytes()) for path in (tmp_path / name).rglob("*") if path.is_file()
        )
        for name in ("plain", "bare")
    )
    assert b"Ada" in plain and b"option " in bare
    assert not [secret for secret in secrets if re.search(rb"[ -~]{2}" + secret + rb"|" + secret + rb"[ -~]{2}", bare)]


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize("at", [0.0, 1.0])
def test_a_cancelled_export_leaves_nothing(tmp_path, form, at):
    def progress(share):
        if share >= at:
            raise Cancelled

    with pytest.raises(Cancelled):
        export(open_with_events(FORMAT_1), form, tmp_path / "new" / "out", ExportOptions(), progress)
    assert not (tmp_path / "new").exists()


def test_no_export_replaces_a_recording(tmp_path):
    path = exported(FORMAT_1, "snirf", tmp_path / "a.snirf")
    assert run_cli("export", path, "--format", "snirf", "--out", path, "--overwrite").refused("never replaces")
    assert run_cli("export", path, "--format", "report", "--out", FORMAT_1 / "events.log", "--overwrite").refused(
        "never"
    )
