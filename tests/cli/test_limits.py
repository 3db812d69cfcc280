"""Files that are too large, that lie about their size, or that are no such file at all."""

import contextlib
import shutil
import struct

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import FORMAT_1, run_cli
from nirspeak.formats.event_table import read_event_table
from nirspeak.model import limits
from nirspeak.model.errors import InputError
from nirspeak.protocol.files import load_protocol
from nirspeak.protocol.question_sets import load_questions
from nirspeak.protocol.spec import Protocol

SERIES = "nirs/data1/dataTimeSeries"


@pytest.fixture
def snirf(tmp_path):
    run_cli("export", FORMAT_1, "--format", "snirf", "--out", tmp_path / "a.snirf")
    shutil.copy(tmp_path / "a.snirf", tmp_path / "other.snirf")
    return tmp_path / "a.snirf"


@contextlib.contextmanager
def replacing(path, name):
    with h5py.File(path, "r+") as file:
        old = file[name][()]
        del file[name]
        yield file, old


@pytest.mark.parametrize(
    "name", [SERIES, "nirs/data1/time", "nirs/probe/sourcePos3D", "nirs/stim1/data", "nirs/aux1/time"]
)
def test_a_tiny_file_that_declares_a_huge_array(snirf, name):
    with replacing(snirf, name) as (file, _):
        file.create_dataset(name, (10**10, 12), "f8", chunks=(10, 12))
    assert run_cli("info", snirf).refused("a.snirf", "does not hold")


@pytest.mark.parametrize("way", ["link", "virtual", "raw"])
def test_hdf5_that_points_into_another_file(snirf, way):
    other = str(snirf.with_name("other.snirf"))
    with replacing(snirf, SERIES) as (file, old):
        if way == "link":
            file[SERIES] = h5py.ExternalLink(other, SERIES)
        elif way == "raw":
            file.create_dataset(SERIES, old.shape, old.dtype, external=[(other, 0, old.nbytes)])
        else:
            layout = h5py.VirtualLayout(old.shape, old.dtype)
            layout[:] = h5py.VirtualSource(other, SERIES, old.shape)
            file.create_virtual_dataset(SERIES, layout)
    assert run_cli("info", snirf).refused("other files")


def test_too_many_channels_or_hours(snirf, monkeypatch, tmp_path):
    with replacing(snirf, "nirs/data1/time") as (file, old):
        file["nirs/data1/time"] = np.append(old[:-1], 80 * 3600)
    assert run_cli("info", snirf).refused("80 hours", "limit is 72")
    assert run_cli("record", "--device", "sim", "--out", tmp_path / "s", "--seconds", 1e6).refused("limit is 72")
    monkeypatch.setattr(limits, "MOST_CHANNELS", 11)
    assert run_cli("info", snirf).refused("12 channels", "limit is 11")


def chunk(tag, content):
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


@pytest.mark.parametrize(
    ("header", "samples", "named"),
    [
        (b'<!DOCTYPE a [<!ENTITY b "c">]><info/>', b"", "entities"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><info/>'.encode("utf-16"), b"", "entities"),
        (b"<info><channel_count>900000000</channel_count></info>", b"", "limit is 100,000"),
        (b"<info><channel_count>50</channel_count></info>", struct.pack("<BI", 4, 10**9), "more samples than it holds"),
    ],
)
def test_an_xdf_file_is_not_taken_at_its_word(tmp_path, header, samples, named):
    (tmp_path / "a.xdf").write_bytes(b"XDF:" + chunk(2, b"\1\0\0\0" + header) + chunk(3, b"\1\0\0\0" + samples))
    assert run_cli("info", tmp_path / "a.xdf").refused(named)


@pytest.mark.parametrize("suffix", [".snirf", ".nirs", ".xdf", ".sdt", ".csv", ".png"])
@pytest.mark.parametrize(
    "command", [["review"], ["moments"], ["workload"], ["export", "--format", "csv", "--out", "x"]]
)
def test_an_empty_cut_or_wrong_file_is_refused_by_name(snirf, suffix, command):
    path = snirf.with_name(f"bad{suffix}")
    for content in (b"", snirf.read_bytes()[:3000], b"Dear diary"):
        path.write_bytes(content)
        assert run_cli(*command, path).refused(path.name)


@pytest.mark.parametrize(
    "text", ["# " + "x" * 1_000_000, "a = " + "[" * 5000, "a = " + "9" * 5000], ids=["long", "deep", "digits"]
)
def test_a_runaway_protocol(tmp_path, text):
    (tmp_path / "p.toml").write_text(text)
    assert run_cli("schedule", tmp_path / "p.toml").refused("p.toml")


CELLS = st.sampled_from(
    ["", "n/a", "1", "-2,5", "1e999", "option", "localizer", "rest", "q1", '"', "Yes|No", "Yes"]
) | st.text(max_size=4)


@given(st.lists(st.lists(CELLS, max_size=9), max_size=5), st.sampled_from("\t;,"))
def test_any_table_is_read_soundly_or_refused(tmp_path_factory, table, separator):
    path = tmp_path_factory.mktemp("table") / "t.csv"
    header = ["onset", "duration", "trial_type", "task", "question", "trial", "option", "after", "answer"]
    path.write_text("\n".join(separator.join(row) for row in [header, *table]), encoding="utf-8")
    with contextlib.suppress(InputError):
        assert all(np.isfinite(window.end_s) and window.task for window in read_event_table(path))
    with contextlib.suppress(InputError):
        assert all(question.text and all(question.options) for question in load_questions(path))


@given(st.sampled_from(["finger-tapping", "bedside"]), st.floats(0, 1), st.integers(0, 30), st.text(max_size=3))
def test_any_slip_in_a_protocol_is_read_or_refused(name, share, length, noise):
    text = load_protocol(name).toml
    at = int(share * len(text))
    with contextlib.suppress(InputError):
        protocol = Protocol.parse(name, text[:at] + noise + text[at + length :])
        assert protocol.phases or protocol.calibration
