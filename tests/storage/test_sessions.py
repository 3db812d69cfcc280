"""The session folder, and its export."""

import os
import shutil
import stat
import subprocess
import sys

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import FORMAT_1, is_valid_snirf, run_cli
from nirspeak.formats.read import read_file
from nirspeak.model.errors import InputError
from nirspeak.storage.open import open_device
from nirspeak.storage.people.preferences import Preferences
from nirspeak.storage.recorder import Recorder
from nirspeak.storage.stored import read_session
from nirspeak.system.home import config_folder


def export(session, path, *more):
    return run_cli("export", session, "--format", "snirf", "--out", path, *more)


def test_a_session_of_format_1_still_opens_whole():
    session = read_session(FORMAT_1)
    recording, (entry,) = session, session.transcript.entries
    assert (recording.notes, recording.samples.values.shape[1:], len(session.transcript.windows)) == ((), (6, 2), 8)
    assert (entry.text, entry.answer.answer, entry.intended) == ("Are you comfortable?", "No", "No")
    assert run_cli("decode", "--json", FORMAT_1).lines[0]["answer"] == "No"


def test_the_validator_passes_the_export_and_mne_reads_it_back(conversation, tmp_path):
    folder, _ = conversation
    export(folder, path := tmp_path / "a.snirf")
    assert is_valid_snirf(path)
    recording, raw = read_session(folder), mne.io.read_raw_snirf(path, verbose="error")
    names = [f"{name.replace('-', '_')} {nm}" for name in recording.stream.montage.names for nm in (760, 850)]
    np.testing.assert_array_equal(raw.get_data(names).T, recording.samples.values.reshape(len(recording.samples), -1))
    assert sorted(raw.annotations.description) == sorted(marker.name for marker in recording.markers)
    np.testing.assert_allclose(raw.annotations.onset, [marker.onset_s for marker in recording.markers], atol=1e-5)
    again = read_file(path)
    np.testing.assert_array_equal(again.samples.aux, recording.samples.aux)
    assert again.stream.origin == "simulated"


def test_the_export_decodes_to_the_live_answers(conversation, tmp_path):
    """A table does not say when calibration ended, so the last answer may need a moment more than was recorded."""
    folder, live = conversation
    export(folder, tmp_path / "a_nirs.snirf")
    again = run_cli("decode", "--json", tmp_path / "a_nirs.snirf").lines
    for exported, then in zip(again, live, strict=True):
        assert exported["leading"] == then["answer"]
        assert exported["confidence"] == pytest.approx(then["confidence"], abs=0.01)
        assert exported["decided_at"] == pytest.approx(then["decided_at"], abs=2)
    assert again[0]["answer"] == live[0]["answer"]


@pytest.mark.parametrize(
    "name",
    [
        "mne-testing/fieldtrip_optical_density.snirf",
        "cortivision-tapping/sub-001_ses-001_task-fingertapping_recording.xdf",
    ],
)
def test_a_replay_is_recorded_and_exported_unchanged(recordings, tmp_path, name):
    run_cli(
        "record", "--device", f"replay:{recordings / name}", "--out", tmp_path / "s", "--seconds", 60, "--speed", "max"
    )
    export(tmp_path / "s", path := tmp_path / "a.snirf")
    original, copy = read_file(recordings / name), read_file(path)
    assert is_valid_snirf(path)
    assert (copy.stream.kind, copy.stream.montage.names) == (original.stream.kind, original.stream.montage.names)
    np.testing.assert_array_equal(copy.samples.values, original.samples.values[original.samples.times_s < 60])
    assert copy.markers == tuple(marker for marker in original.markers if marker.onset_s < 60)
    raw = mne.io.read_raw_snirf(path, verbose="error")
    assert {name.split()[0].replace("_", "-") for name in raw.ch_names} == set(original.stream.montage.names)


def test_nothing_is_overwritten_unless_told(tmp_path):
    (path := tmp_path / "a.snirf").write_text("precious")
    assert export(FORMAT_1, path).refused("a.snirf", "--overwrite")
    assert run_cli("record", "--device", "sim", "--out", tmp_path, "--seconds", 1).refused(tmp_path, "new folder")
    assert path.read_text() == "precious"
    assert export(FORMAT_1, path, "--overwrite").code == 0


def test_a_failed_export_leaves_nothing_behind(tmp_path):
    shutil.copytree(FORMAT_1, tmp_path / "s")
    (tmp_path / "s" / "samples.bin").write_bytes(b"")
    assert export(tmp_path / "s", tmp_path / "out" / "a.snirf").refused("no data")
    assert not (tmp_path / "out").exists()


@settings(max_examples=25)
@given(st.sampled_from(["samples.bin", "events.log"]), st.floats(0.02, 0.999), st.booleans())
def test_damage_costs_only_what_it_hit_and_is_told(tmp_path_factory, name, share, truncate):
    folder = shutil.copytree(FORMAT_1, tmp_path_factory.mktemp("damaged") / "s")
    data = (folder / name).read_bytes()
    at = int(share * len(data))
    (folder / name).write_bytes(data[:at] if truncate else data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1 :])
    whole, damaged = read_session(FORMAT_1), read_session(folder)
    full, kept = whole.samples, damaged.samples
    np.testing.assert_array_equal(kept.values, full.values[np.isin(full.times_s, kept.times_s)])
    assert damaged.damage and not whole.damage
    if name == "samples.bin":
        assert (share if truncate else 1) * len(full) - 10 < len(kept) < len(full)
    elif not truncate:
        assert len(damaged.transcript.windows) >= len(whole.transcript.windows) - 1


def test_a_session_from_a_newer_version_says_so(tmp_path):
    header = shutil.copytree(FORMAT_1, tmp_path / "s") / "session.json"
    header.write_text(header.read_text().replace('"format": 1', '"format": 99'))
    with pytest.raises(InputError, match="Update nirspeak"):
        read_session(header.parent)


def test_a_killed_run_can_be_exported(tmp_path):
    folder = tmp_path / "s"
    arguments = ["run", "bedside", "--device", "sim", "--out", folder, "--speed", "max", "--headless"]
    with subprocess.Popen(
        [sys.executable, "-m", "nirspeak", *arguments, "--check"], stdout=subprocess.PIPE, text=True
    ) as run:
        next(line for line in run.stdout if line.startswith("Calibration"))
        run.kill()
    assert export(folder, tmp_path / "a.snirf").code == 0
    assert read_file(tmp_path / "a.snirf").samples.times_s[-1] >= 140
    assert "cut off" in run_cli("info", folder).out


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such permission bits")
def test_sessions_are_private(conversation):
    folder, _ = conversation
    assert not any(stat.S_IMODE(path.stat().st_mode) & 0o077 for path in (folder, *folder.iterdir()))


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot remove open files")
def test_a_folder_that_disappears_is_noticed(tmp_path):
    recorder = Recorder(tmp_path / "s", open_device("sim").stream, "sim")
    shutil.rmtree(tmp_path / "s")
    recorder.close()
    assert "has stopped" in recorder.failure


def test_damaged_preferences_are_put_aside_and_not_written_over():
    Preferences(favourites=[("Tea?", ("Yes", "No"))]).save()
    path = config_folder() / "preferences.json"
    path.write_bytes(path.read_bytes()[:-3])
    Preferences.load().save()
    assert Preferences.load() == Preferences() and "Tea?" in path.with_suffix(".damaged").read_text()
