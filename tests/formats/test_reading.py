"""Reading recordings: the public ones, and small files with each habit that real programs have."""

import json
import struct

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from helpers import run_cli
from nirspeak.formats.read import read_file

HOMER = "homer3-tapping/subj1_Fingertapping_08192013.nirs"
XDF = "cortivision-tapping/sub-001_ses-001_task-fingertapping_recording.xdf"


@pytest.mark.parametrize(
    ("name", "kind", "samples", "rate_hz", "pairs", "longest_mm", "events"),
    [
        ("artinis/2IA_v1.snirf", "intensity", 1301, 10, 8, 35, 7),
        ("cortivision-tapping/tapping.snirf", "intensity", 10079, 9.132, 18, 27.4, 36),
        (XDF, "intensity", 10079, 9.132, 18, 27.5, 36),
        (HOMER, "intensity", 1960, 5, 51, 30, 12),
        ("homer3-tapping/subj2_20130904_FingerTapping.nirs", "intensity", 1955, 5, 51, 30, 13),
        ("mne-testing/fieldtrip_optical_density.snirf", "optical_density", 500, 50, 36, 35.3, 1),
        ("mne-testing/kernel_td_moments.snirf", "time_domain", 14, 8.256, 180, 28.9, 2),
        ("mne-testing/nirscout_15_3", "intensity", 220, 12.5, 13, 56.5, 3),
        ("nirsport2/experiment_test.snirf", "intensity", 288, 3.815, 116, 41.9, 15),
        ("nirsport2/pretrain_1.snirf", "intensity", 2980, 3.815, 116, 41.9, 0),
        ("snirf-samples/Simple_Probe.snirf", "intensity", 1200, 10, 4, 28.3, 4),
        ("snirf-samples/neuro_run01.snirf", "intensity", 8000, 20.03, 9, 22.4, 6),
        ("snirf2bids/sub-01_task-inclusion_nirs.snirf", "intensity", 2969, 10.17, 26, 33.5, 2),
        ("snirf2bids/sub-A_task-test_run-1.snirf", "intensity", 1955, 5, 51, 30, 12),
    ],
)
def test_public_recordings(recordings, name, kind, samples, rate_hz, pairs, longest_mm, events):
    (info,) = run_cli("info", "--json", recordings / name).lines
    assert (info["kind"], info["samples"], len(info["pairs"]), len(info["events"])) == (kind, samples, pairs, events)
    assert info["rate_hz"] == pytest.approx(rate_hz, rel=1e-3)
    assert max(pair["distance_mm"] for pair in info["pairs"]) == pytest.approx(longest_mm, abs=0.1)


def test_the_file_without_data_is_refused(recordings):
    assert run_cli("info", recordings / "snirf-samples/minimum_example.snirf").refused("minimum_example", "no data")


def test_xdf_matches_the_snirf_derived_from_it(recordings):
    capture, derived = read_file(recordings / XDF), read_file(recordings / "cortivision-tapping/tapping.snirf")
    np.testing.assert_allclose(capture.samples.values, derived.samples.values)
    np.testing.assert_allclose([m.onset_s for m in capture.markers], [m.onset_s for m in derived.markers], atol=1e-3)
    assert "S13-D3" in capture.stream.montage.names
    assert any("7.88 Hz" in note and "9.13 Hz" in note for note in capture.notes)


def test_xdf_without_its_channel_list_names_the_mend(recordings, tmp_path):
    (tmp_path / "a.xdf").write_bytes((recordings / XDF).read_bytes())
    assert run_cli("info", tmp_path / "a.xdf").refused("a.xdf", "a_nirs.json")


VALUES = 1 + np.random.default_rng(0).random((50, 4))
COLUMNS = [(1, 1, 1), (1, 1, 2), (1, 2, 1), (1, 2, 2)]


def snirf(path, changes=None, columns=COLUMNS, root="nirs", channel=None):
    """Two pairs of 30 mm at 10 Hz. A change to None removes that entry."""
    content = {
        "metaDataTags/LengthUnit": "mm",
        "metaDataTags/TimeUnit": "s",
        "probe/wavelengths": [760.0, 850.0],
        "probe/sourcePos3D": [[0.0, 0, 0]],
        "probe/detectorPos3D": [[30.0, 0, 0], [0, 30, 0]],
        "data1/time": np.arange(50) / 10,
        "data1/dataTimeSeries": VALUES,
        "stim1/name": "tap",
        "stim1/data": [[2.0, 1, 1]],
    }
    for k, column in enumerate(columns, 1):
        fields = dict(zip(("sourceIndex", "detectorIndex", "wavelengthIndex"), column, strict=True)) | {"dataType": 1}
        content |= {
            f"data1/measurementList{k}/{key}": v for key, v in (fields | (channel(k) if channel else {})).items()
        }
    with h5py.File(path, "w") as file:
        for key, value in (content | (changes or {})).items():
            if value is not None:
                file[f"{root}/{key}"] = value
    return path


LISTS = {
    f"data1/measurementLists/{key}Index": [c[k] for c in COLUMNS]
    for k, key in enumerate(("source", "detector", "wavelength"))
}
HABITS = {
    "milliseconds": {"changes": {"metaDataTags/TimeUnit": "ms", "data1/time": np.arange(50) * 100.0}},
    "stimuli in ms too": {
        "changes": {
            "metaDataTags/TimeUnit": "ms",
            "data1/time": np.arange(50) * 100.0,
            "stim1/data": [[2000.0, 1000, 1]],
        }
    },
    "unknown time unit": {"changes": {"metaDataTags/TimeUnit": "unknown", "data1/time": np.arange(50) * 100.0}},
    "start and spacing": {"changes": {"data1/time": [5.0, 0.1], "stim1/data": [[7.0, 1, 1]]}},
    "centimetres": {"changes": {"metaDataTags/LengthUnit": "cm", "probe/detectorPos3D": [[3.0, 0, 0], [0, 3, 0]]}},
    "metres": {"changes": {"metaDataTags/LengthUnit": "m", "probe/detectorPos3D": [[0.03, 0, 0], [0, 0.03, 0]]}},
    "no length unit": {
        "changes": {"metaDataTags/LengthUnit": None, "probe/detectorPos3D": [[0.03, 0, 0], [0, 0.03, 0]]}
    },
    "2-D": {
        "changes": {
            "probe/sourcePos3D": None,
            "probe/detectorPos3D": None,
            "probe/sourcePos2D": [[0.0, 0]],
            "probe/detectorPos2D": [[30.0, 0], [0, 30]],
        }
    },
    "flat optode": {"changes": {"probe/sourcePos3D": [0.0, 0, 0]}},
    "transposed": {
        "changes": {"probe/sourcePos3D": [[0.0], [0], [0]], "probe/detectorPos3D": [[30.0, 0], [0, 30], [0, 0]]}
    },
    "scalars as arrays": {
        "columns": [[[float(n)] for n in c] for c in COLUMNS],
        "changes": {"stim1/name": [b"tap"], "stim1/data": [2.0, 1, 1]},
    },
    "nirs1": {"root": "nirs1"},
    "measurementLists": {"columns": [], "changes": LISTS | {"data1/measurementLists/dataType": [1] * 4}},
    "any order": {"columns": COLUMNS[::-1], "changes": {"data1/dataTimeSeries": VALUES[:, ::-1]}},
}


@pytest.mark.parametrize("habit", HABITS)
def test_each_habit_reads_like_the_clean_file(tmp_path, habit):
    recording = read_file(snirf(tmp_path / "a.snirf", **HABITS[habit]))
    np.testing.assert_allclose(recording.samples.times_s, np.arange(50) / 10, atol=1e-9)
    np.testing.assert_array_equal(recording.samples.values, VALUES.reshape(50, 2, 2))
    np.testing.assert_allclose(recording.stream.montage.distances_mm, 30)
    assert [(m.name, m.onset_s, m.duration_s) for m in recording.markers] == [("tap", 2, 1)]
    assert bool(recording.notes) == (habit in ("stimuli in ms too", "unknown time unit", "no length unit", "2-D"))


@pytest.mark.parametrize(
    "habit",
    [
        {
            "columns": [(5, *c[1:]) for c in COLUMNS],
            "changes": {"probe/sourcePos3D": [[99.0, 99, 9]] * 4 + [[0, 0, 0]]},
        },
        {"columns": [(5, *c[1:]) for c in COLUMNS]},
        {"changes": {"probe/sourceLabels": [[b"S5"]]}},
    ],
)
def test_s5_stays_s5(tmp_path, habit):
    montage = read_file(snirf(tmp_path / "a.snirf", **habit)).stream.montage
    assert montage.names == ("S5-D1", "S5-D2")
    np.testing.assert_allclose(montage.distances_mm, 30)


def test_uneven_stamps_are_kept_and_a_gap_does_not_change_the_rate(tmp_path):
    times_s = np.arange(50) / 10 + np.where(np.arange(50) >= 25, 60, 0)
    recording = read_file(snirf(tmp_path / "a.snirf", {"data1/time": times_s}))
    np.testing.assert_array_equal(recording.samples.times_s, times_s)
    assert recording.stream.rate_hz == pytest.approx(10)
    assert "uneven" in recording.notes[0]


@pytest.mark.parametrize(("unit", "scale"), [("M", 1e-6), ("uM", 1), ("", 1e-6), ("", 1)])
def test_haemoglobin_comes_out_in_micromolar_with_hbo_first(tmp_path, unit, scale):
    def channel(k):
        return {"dataType": 99999, "dataTypeLabel": "HbR" if k % 2 else "HbO", "dataUnit": unit}

    recording = read_file(snirf(tmp_path / "a.snirf", {"data1/dataTimeSeries": VALUES * scale}, channel=channel))
    assert recording.stream.kind == "haemoglobin"
    np.testing.assert_allclose(recording.samples.values, VALUES.reshape(50, 2, 2)[:, :, ::-1])


@pytest.mark.parametrize("wavelengths", [[850.0], [690.0, 780.0, 850.0]])
def test_one_wavelength_or_three(tmp_path, wavelengths):
    columns = [(1, 1, k + 1) for k in range(len(wavelengths))]
    changes = {"probe/wavelengths": wavelengths, "data1/dataTimeSeries": VALUES[:, : len(wavelengths)]}
    (info,) = run_cli("info", "--json", snirf(tmp_path / "a.snirf", changes, columns)).lines
    assert (info["wavelengths_nm"], len(info["pairs"])) == (wavelengths, 1)


@pytest.mark.parametrize(
    ("unit", "distance", "true_unit"), [("m", 30, "mm"), ("cm", 30, "mm"), ("mm", 0.03, "m"), ("mm", 3, "cm")]
)
def test_implausible_distances_are_refused_until_the_unit_is_given(tmp_path, unit, distance, true_unit):
    changes = {"metaDataTags/LengthUnit": unit, "probe/detectorPos3D": np.eye(3)[:2] * distance}
    path = snirf(tmp_path / "a.snirf", changes)
    assert run_cli("info", path).refused("a.snirf", "implausible", f"--length-unit {true_unit}")
    (info,) = run_cli("info", "--json", "--length-unit", true_unit, path).lines
    assert info["pairs"][0]["distance_mm"] == pytest.approx(30)


def test_a_fast_auxiliary_signal_never_lends_a_future_value(tmp_path):
    times_s = np.arange(500) / 100
    aux = {"aux1/name": "ACCEL_X", "aux1/time": times_s, "aux1/dataTimeSeries": 1.0 * (times_s > 2.001)}
    samples = read_file(snirf(tmp_path / "a.snirf", aux)).samples
    np.testing.assert_allclose(samples.aux[19:23, 0], [0, 0, 1, 1])


def test_homer_with_one_source_and_no_unit(tmp_path):
    layout = {
        "Lambda": [690, 830],
        "SrcPos": [[0, 0, 0]],
        "DetPos": [[3, 0, 0]],
        "MeasList": [[1, 1, 1, 1], [1, 1, 1, 2]],
    }
    savemat(tmp_path / "a.nirs", {"d": VALUES[:, :2], "t": np.arange(50) / 10, "s": np.arange(50) == 20, "SD": layout})
    recording = read_file(tmp_path / "a.nirs")
    assert (recording.stream.montage.distances_mm[0], recording.markers[0].onset_s) == (30, 2)
    assert any("taken as cm" in note for note in recording.notes)


def test_xdf_that_describes_its_own_columns(tmp_path):
    def chunk(tag, content):
        return b"\x04" + struct.pack("<IH", len(content) + 2, tag) + content

    channels = "".join(
        f"<channel><source>S5</source><detector>D1</detector><wavelen>{nm}</wavelen></channel>" for nm in (850, 735)
    )
    optodes = "".join(
        f"<optode><label>{label}</label><function>{job}</function><location><X>{x}</X><Y>0</Y></location></optode>"
        for label, job, x in (("S5", "Source", 0), ("D1", "detector", 25))
    )
    header = (
        "<info><name>Cap</name><type>NIRS</type><channel_count>2</channel_count><nominal_srate>10</nominal_srate>"
        f"<channel_format>double64</channel_format><desc><channels>{channels}</channels><optodes>{optodes}</optodes></desc></info>"
    )
    samples = b"".join(struct.pack("<Bddd", 8, 100 + k / 10, *VALUES[k, :2]) for k in range(50))
    stream = struct.pack("<I", 1)
    content = b"XDF:" + chunk(2, stream + header.encode()) + chunk(3, stream + b"\x01" + bytes([50]) + samples)
    (tmp_path / "a.xdf").write_bytes(content)
    recording = read_file(tmp_path / "a.xdf")
    montage = recording.stream.montage
    assert (montage.names, montage.wavelengths_nm, montage.distances_mm[0]) == (("S5-D1",), (735, 850), 25)
    np.testing.assert_array_equal(recording.samples.values[:, 0], VALUES[:, 1::-1])


@pytest.mark.parametrize(("mode", "pairs"), [("3x3", 24), ("3x5", 22), ("4x4", 24), ("3x11", 52)])
def test_hitachi_exports(tmp_path, mode, pairs):
    columns = [f"CH{k}({nm + k % 3}.0)" for k in range(1, pairs + 1) for nm in (699, 827)]
    header = {
        "File Version": "1.18", "Name": "", "Sex": "", "Age": "30y", "Date": "2020/02/02 11:20:00", "Mode": mode,
        "Wave[nm]": "695,830", "Wave Length": ",".join(columns), "Sampling Period[s]": "0.1", "HPF[Hz]": "No Filter",
        "LPF[Hz]": "No Filter",
    }  # fmt: skip
    rows = [f"{k + 1},{','.join(['1.5'] * 2 * pairs)},0,11:20:00.00,0,0,0" for k in range(30)]
    top = f"Probe1,{','.join(columns)},Mark,Time,BodyMovement,RemovalMark,PreScan"
    lines = ["Header", *(f"{key},{value}" for key, value in header.items()), "", "Data", top, *rows, ""]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    (info,) = run_cli("info", "--json", tmp_path / "a.csv").lines
    assert (len(info["pairs"]), info["wavelengths_nm"], info["rate_hz"]) == (pairs, [695, 830], pytest.approx(10))
    assert [pair["distance_mm"] for pair in info["pairs"]] == pytest.approx([30] * pairs)


@pytest.mark.parametrize("name", ["a.snirf", "a.nirs", "a.xdf", "a.csv", "a.hdr", "a.txt", "a.nir", "a.pdf"])
@pytest.mark.parametrize("content", [b"", json.dumps(list(range(99))).encode(), None])
def test_empty_wrong_and_missing_files_are_refused_by_name(tmp_path, name, content):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    assert run_cli("info", tmp_path / name).refused(name)


def test_a_truncated_file_is_refused(tmp_path):
    path = snirf(tmp_path / "a.snirf")
    path.write_bytes(path.read_bytes()[:3000])
    assert run_cli("info", path).refused("a.snirf", "damaged")
