"""A SNIRF file that is read in pieces gives the samples of one that is read whole."""

import shutil

import h5py
import numpy as np
import pytest

from helpers import TAPPING
from nirspeak.formats.read import read_file, read_in_pieces
from nirspeak.formats.snirf import table as snirf_table
from nirspeak.model.errors import InputError
from nirspeak.model.recording import OnDisk
from nirspeak.model.stream import Block


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(snirf_table, "PIECE_VALUES", 5000)


def assert_same(path):
    whole, on_disk = read_file(path), read_in_pieces(path)
    blocks = list(on_disk.blocks())
    assert len(blocks) > 1 and isinstance(on_disk.data, OnDisk)
    assert (on_disk.markers, on_disk.notes) == (whole.markers, whole.notes)
    for name in ("times_s", "values", "aux", "flight"):
        np.testing.assert_array_equal(getattr(Block.join(blocks), name), getattr(whole.samples, name))
    return whole


@pytest.mark.parametrize("name", ["mne-testing/kernel_td_moments.snirf", "snirf-samples/neuro_run01.snirf"])
def test_real_files(recordings, name):
    assert_same(recordings / name)


def test_a_transposed_table_whose_times_are_out_of_order(recordings, tmp_path):
    path = tmp_path / "a.snirf"
    shutil.copyfile(recordings / TAPPING, path)
    with h5py.File(path, "r+") as file:
        block = file["nirs/data1"]
        table, times = block["dataTimeSeries"][()], block["time"][()]
        del block["dataTimeSeries"], block["time"]
        block["dataTimeSeries"], block["time"] = np.roll(table, 50, axis=0).T, np.roll(times, 50)
    np.testing.assert_array_equal(assert_same(path).samples.values, read_file(recordings / TAPPING).samples.values)


def test_a_file_that_is_gone_between_readings_is_named(recordings, tmp_path):
    path = tmp_path / "gone.snirf"
    shutil.copyfile(recordings / TAPPING, path)
    on_disk = read_in_pieces(path)
    path.unlink()
    with pytest.raises(InputError, match=r"gone\.snirf"):
        list(on_disk.blocks())
