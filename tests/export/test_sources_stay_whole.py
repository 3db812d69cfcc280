"""An export never alters its source, and its tables read back as they were written."""

import csv
import shutil

import pytest

import instrument_files as files
from helpers import FORMAT_1, FOUR, run_cli
from nirspeak.formats.event_table import format_event_table, read_event_table
from nirspeak.formats.read import read_file
from nirspeak.model.schedule import Role, Window

TABLE = format_event_table(FOUR[:2]).replace("option\n", "option\tremark\n", 1)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def export(source, form, out, *options):
    return run_cli("export", source, "--format", form, "--out", out, "--overwrite", *options)


@pytest.fixture
def day(tmp_path):
    (tmp_path / "day_events.tsv").write_text(TABLE)
    return files.write_snirf(tmp_path, files.brief(), "day_nirs.snirf")


def test_an_export_of_the_same_name_shares_its_sources_table(day, tmp_path):
    assert export(day, "snirf", tmp_path / "day.snirf", "--anonymous").refused("day_events.tsv", "not anonymous")
    assert export(day, "snirf", tmp_path / "day.snirf").code == 0
    assert (tmp_path / "day_events.tsv").read_text() == TABLE


@pytest.mark.parametrize("name", ["day_nirs.snirf", "day_events.tsv", "day_nirs.json", "again/day_nirs.snirf", "link"])
@pytest.mark.parametrize("form", ["snirf", "report"])
def test_no_name_or_link_leads_an_export_onto_its_source(day, tmp_path, form, name):
    try:
        (tmp_path / "again").symlink_to(tmp_path)
        (tmp_path / "link").symlink_to(day)
        (tmp_path / "other.snirf").symlink_to(day)
    except OSError:
        pytest.skip("this account may not make links")
    for source in (day, tmp_path / "other.snirf"):
        assert export(source, form, tmp_path / name).refused("never replaces")


def test_a_csv_exports_further_tables_spare_a_hitachi_file(tmp_path):
    source = files.write_hitachi(tmp_path, files.brief()).rename(tmp_path / "signals.csv")
    before = contents(tmp_path)
    assert export(source, "csv", tmp_path).refused("signals.csv", "never replaces")
    assert contents(tmp_path) == before


def test_the_files_of_a_nirx_folder_and_of_a_session_are_spared(tmp_path):
    nirx, session = files.write_nirstar(tmp_path, files.brief()), shutil.copytree(FORMAT_1, tmp_path / "session")
    for source, folder in ((nirx, nirx), (nirx / "NIRS-001.hdr", nirx), (session, session), (nirx, session)):
        for path in contents(folder):
            assert export(source, "snirf", path).refused("never replaces")
    assert export(nirx, "snirf", nirx / "NIRS-001.snirf").code == 0


def test_a_bids_recording_is_not_replaced_by_its_own_export(day, tmp_path):
    labels = "--subject", "1", "--session", "1"
    assert export(day, "bids", tmp_path / "set", *labels).code == 0
    before, source = contents(tmp_path), next(tmp_path.glob("set/*/*/nirs/*.snirf"))
    assert export(source, "bids", tmp_path / "set", *labels, "--data", "density").refused("never replaces")
    assert contents(tmp_path) == before
    assert export(source, "bids", tmp_path / "set").code == 0


def test_bids_tables_keep_their_quoting(tmp_path):
    texts = ['"=1+1"', '"open', "=2+2", 'say "no"', "last"]
    windows = [Window(5 * k, 5, Role.OPTION, "draw", "q1", 1, text) for k, text in enumerate(texts)]
    (tmp_path / "a_events.tsv").write_text(format_event_table(windows))
    source = files.write_homer_73(tmp_path, files.brief(), ('"=3+3"', '"ajar'))
    assert export(source, "bids", tmp_path / "set").code == 0
    table = next(tmp_path.glob("set/*/*/nirs/*_events.tsv"))
    rows = list(csv.reader(table.read_text().splitlines(), delimiter="\t"))
    assert len(rows) == 8 and not any(cell.startswith("=") for row in rows for cell in row)
    assert read_event_table(table) == windows
    markers = read_file(next(table.parent.glob("*.snirf"))).markers
    assert [marker.name for marker in markers if "/" not in marker.name] == ['"=3+3"', '"ajar']


def test_a_readers_notes_go_into_exports_and_name_nobody_in_anonymous_ones(tmp_path):
    (tmp_path / "Surname_events.tsv").write_text("onset\tduration\ttrial_type\n1\t2\t7\n")
    source = files.write_snirf(tmp_path, files.brief(), "Surname.snirf")
    assert export(source, "bids", tmp_path / "named").code == 0
    assert "Surname_events.tsv" in next(tmp_path.glob("named/*/*/nirs/*_nirs.json")).read_text()
    assert "Surname_events.tsv" in read_file(next(tmp_path.glob("named/*/*/nirs/*.snirf"))).notes[0]
    for form in ("bids", "csv", "snirf"):
        assert export(source, form, tmp_path / "nameless" / form, "--anonymous").code == 0
    assert not any(b"Surname" in data for data in contents(tmp_path / "nameless").values())


@pytest.mark.parametrize("form", ["snirf", "bids"])
def test_a_studys_events_come_back_from_its_export_no_more_and_no_fewer(sums, tmp_path, form):
    assert export(sums, form, tmp_path / f"out.{form}").code == 0
    before, after = (run_cli("info", "--json", path).lines[0] for path in (sums, next(tmp_path.rglob("*.snirf"))))
    assert sorted(event["name"] for event in after["events"]) == sorted(event["name"] for event in before["events"])
    assert after["notes"] == before["notes"]
