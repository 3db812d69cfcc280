"""Recordings as instruments and programs ordinarily write them: each is read right, with a note of what was assumed."""

import h5py
import numpy as np
import pytest
from scipy.sparse import csc_matrix
from test_reading import VALUES, snirf

import instrument_files as files
from helpers import run_cli
from instrument_files import brief, xdf_stream
from nirspeak.formats.read import read_file
from nirspeak.formats.steady_times import steady_times
from nirspeak.formats.units import mm_per_unit
from nirspeak.formats.vendors.hitachi import holder_grid
from nirspeak.model.errors import InputError
from nirspeak.storage.open import open_device

CUES = [("1", 10, 0), ("2", 40, 0)]


def events(recording):
    return [(marker.name, round(marker.onset_s, 3), round(marker.duration_s, 3)) for marker in recording.markers]


def noted(recording, words):
    return any(words in note for note in recording.notes)


@pytest.mark.parametrize("lost", [range(0), range(400, 401), range(400, 475), [*range(9, 20), *range(24, 900)]])
@pytest.mark.parametrize("manner", ["even", "jitter", "held up"])
def test_a_gap_stays_a_gap_and_jitter_goes(lost, manner):
    true_s = np.setdiff1d(np.arange(2000), lost) / 5
    stamps_s = true_s + np.random.default_rng(0).uniform(0, 0.04, len(true_s)) * (manner == "jitter")
    if manner == "held up":
        stamps_s[1000:1010] = stamps_s[1010]
    np.testing.assert_allclose(steady_times(stamps_s), true_s, atol=0.04)


def test_samples_that_come_in_bursts_are_spread_out_but_not_across_a_gap():
    frames = np.setdiff1d(np.arange(3000), range(1000, 1150))
    even_s = steady_times((frames // 5) / 2)
    np.testing.assert_allclose(even_s - even_s[0], frames / 10, atol=0.02)


def test_a_dropout_is_noted_and_reaches_a_replay(tmp_path):
    path = files.write_xdf(tmp_path, brief(lost=range(100, 175)))
    (info,) = run_cli("info", "--json", path).lines
    assert info["gaps"] == [pytest.approx({"onset": 19.8, "duration": 15.2})]
    assert any("from 19.8 to 35.0 s" in note for note in open_device(f"replay:{path}").notes)


@pytest.mark.parametrize(
    "stream",
    [
        xdf_stream("Trigger", "Triggers", 0, "string", [1010, 1040], [["1"], ["2"]]),
        xdf_stream("Task", "", 100, "string", [1010, 1020, 1040], [["1"], [""], ["2"]]),
        xdf_stream("Accuracy", "Misc", 0, "int32", [1010, 1040], [[1], [2]]),
        xdf_stream("Line", "Markers", 5, "double64", 1000 + brief().times_s, brief().codes[:, None]),
    ],
    ids=["another type", "a declared rate", "whole numbers", "a sampled line"],
)
def test_markers_come_from_any_stream_that_holds_them(tmp_path, stream):
    assert events(read_file(files.write_xdf(tmp_path, brief(), [stream]))) == CUES


def test_markers_on_another_clock_and_unused_streams_are_told_of(tmp_path):
    others = [xdf_stream("Cues", "Markers", 0, "string", [1.7e9], [["tap"]])]
    others += [xdf_stream("Heart", "ECG", 5, "double64", [1000, 1000.2], [[1], [2]])]
    recording = read_file(files.write_xdf(tmp_path, brief(), others))
    assert not recording.markers and noted(recording, "outside the recording") and noted(recording, "Not used: “Heart”")


def test_auroras_sensor_numbers_are_not_motion(tmp_path):
    rows = [[1, sensor, 0.1 * sensor, 0.2, 9.8, 4, 5, 6] for _ in range(300) for sensor in (1, 2)]
    motion = xdf_stream("Aurora_accelerometer", "Accelerometer", 10, "double64", 1000 + np.arange(600) / 10, rows)
    recording = read_file(files.write_xdf(tmp_path, brief(), [motion]))
    np.testing.assert_allclose(recording.samples.aux[:, recording.stream.accelerometer], [[0.1, 0.2, 9.8]] * 300)


def test_an_xdf_that_was_cut_off_says_so(tmp_path):
    path = files.write_xdf(tmp_path, brief())
    assert not noted(read_file(path), "cut off")
    path.write_bytes(path.read_bytes()[:-5])
    assert noted(read_file(path), "cut off")


@pytest.mark.parametrize(
    ("stored", "trials"),
    [
        ([[1, 2, 3, 4], [0.5] * 4, [1] * 4], [(1, 0.5), (2, 0.5), (3, 0.5), (4, 0.5)]),
        ([[1.5, 2.5, 3.5], [0.5] * 3, [1] * 3], [(1.5, 0.5), (2.5, 0.5), (3.5, 0.5)]),
        ([[1, 3], [0.5, 0.5], [1, 1]], [(1, 0.5), (3, 0.5)]),
        ([[1, 0.5, 1, 7], [2, 0.5, 1, 8], [3, 0.5, 1, 9]], [(1, 0.5), (2, 0.5), (3, 0.5)]),
        ([[1, 0.5], [2, 0.5], [3, 0.5]], [(1, 0.5), (2, 0.5), (3, 0.5)]),
        ([[1], [2], [3]], [(1, 0), (2, 0), (3, 0)]),
        ([[2], [0.5], [1]], [(2, 0.5)]),
        ([[1, 0.5, 1], [2, 0.5, -1], [3, 0.5, 1], [4, 0.5, -2]], [(1, 0.5), (3, 0.5)]),
        ([[1, 0.5, -1], [2, 0.5, 0.3]], [(1, 0.5), (2, 0.5)]),
        ([[0]], []),
        ([[0, 0, 0]], []),
        ([[0, 0.5, 1]], [(0, 0.5)]),
    ],
)
def test_stimulus_tables(tmp_path, stored, trials):
    recording = read_file(snirf(tmp_path / "a.snirf", {"stim1/data": stored}))
    assert events(recording) == [("tap", *trial) for trial in trials]
    assert noted(recording, "rejected") == (-2 in np.ravel(stored))


@pytest.mark.parametrize("detectors", [3, 4])
def test_three_sources_stored_by_column(tmp_path, detectors):
    sources_mm = np.array([[0.0, 0, 0], [60, 0, 0], [120, 30, 0]])
    detectors_mm = np.array([[30.0, 0, 0], [68, 0, 0], [120, 0, 0], [9, 9, 9]])[:detectors]
    changes = {"probe/sourcePos3D": sources_mm.T, "probe/detectorPos3D": detectors_mm.T}
    path = snirf(tmp_path / "a.snirf", changes, [(1, 1, 1), (2, 1, 1), (2, 2, 1), (3, 3, 1)])
    np.testing.assert_allclose(read_file(path).stream.montage.distances_mm, [30, 30, 8, 30])


def test_a_pair_at_no_distance_is_left_out(tmp_path):
    recording = read_file(snirf(tmp_path / "a.snirf", {"probe/detectorPos3D": [[0.0, 0, 0], [0, 30, 0]]}))
    assert recording.stream.montage.names == ("S1-D2",) and noted(recording, "S1-D1")
    np.testing.assert_array_equal(recording.samples.values[:, 0], VALUES[:, 2:])


@pytest.mark.parametrize("fields", [{"dataType": 101}, {"dataType": 99999, "dataTypeLabel": "RAW"}])
def test_other_names_for_intensity(tmp_path, fields):
    recording = read_file(snirf(tmp_path / "a.snirf", channel=lambda k: fields))
    assert recording.stream.kind == "intensity" and noted(recording, "as intensity")


@pytest.mark.parametrize(
    ("unit", "scale"),
    [("millimolar", 1e-3), ("mmol/L", 1e-3), ("Molar", 1e-6), ("µMol", 1), ("mM*mm", 0.18), ("", 1e-3)],
)
def test_haemoglobin_units(tmp_path, unit, scale):
    def channel(k):
        return {"dataType": 99999, "dataTypeLabel": "HbO" if k % 2 else "HbR", "dataUnit": unit}

    recording = read_file(snirf(tmp_path / "a.snirf", {"data1/dataTimeSeries": VALUES * scale}, channel=channel))
    np.testing.assert_allclose(recording.samples.values, VALUES.reshape(50, 2, 2))


def test_an_auxiliary_signals_time_offset_does_not_shift_it(tmp_path):
    aux = {"aux1/name": "x", "aux1/time": np.arange(50) / 10, "aux1/dataTimeSeries": np.arange(50.0)}
    recording = read_file(snirf(tmp_path / "a.snirf", aux | {"aux1/timeOffset": [1.6e9]}))
    np.testing.assert_array_equal(recording.samples.aux[:, 0], np.arange(50))


@pytest.mark.parametrize(("unit", "scale"), [("mm", 1), ("centimeters", 10), ("", 1), ("", 10), ("", 1000)])
def test_a_whole_head_cap_where_most_pairs_are_far_apart(unit, scale):
    places = np.random.default_rng(0).normal(size=(2, 60, 3))
    places_mm = 105 * np.abs(places) / np.linalg.norm(places, axis=2, keepdims=True)
    places_mm[..., :2] *= np.sign(places[..., :2])
    distances_mm = np.linalg.norm(places_mm[0, :, None] - places_mm[1], axis=2).ravel()
    assert np.percentile(distances_mm, 75) > 150
    assert mm_per_unit(distances_mm / scale, unit, []) == scale


@pytest.mark.parametrize(
    ("table", "expected", "words"),
    [
        ("onset\tduration\ttrial_type\n1\t2\tleft\n3\t0\trest\n", [("left", 1, 2), ("rest", 3, 0)], "differ"),
        ("onset\tduration\tevent_type\n2\t1\tstimulus\n", [("tap", 2, 1)], None),
        ("onset\tduration\n1\tn/a\nn/a\t1\n", [("event", 1, 0)], "no onset"),
        ("onset\tduration\ttrial_type\n1\t0\tlocalizer\n", [("localizer", 1, 0)], "differ"),
        ("onset\tduration\ttrial_type\n", [("tap", 2, 1)], None),
        ("nothing of use", [("tap", 2, 1)], "is not used"),
    ],
)
def test_an_ordinary_bids_table_gives_the_events_and_blocks_no_export(tmp_path, table, expected, words):
    (tmp_path / "a_events.tsv").write_text(table)
    recording = read_file(path := snirf(tmp_path / "a_nirs.snirf"))
    assert events(recording) == expected
    assert noted(recording, words) if words else not recording.notes
    assert run_cli("export", path, "--format", "snirf", "--out", tmp_path / "b.snirf").code == 0
    assert events(read_file(tmp_path / "b.snirf")) == expected


def test_a_bids_table_is_inherited_from_the_top_of_its_dataset(tmp_path):
    (folder := tmp_path / "sub-1" / "nirs").mkdir(parents=True)
    (tmp_path / "dataset_description.json").write_text("{}")
    for task in "ab":
        (tmp_path / f"task-{task}_events.tsv").write_text(f"onset\tduration\ttrial_type\n1\t2\t{task}\n")
    assert events(read_file(snirf(folder / "sub-1_task-b_nirs.snirf"))) == [("b", 1, 2)]


def test_homer_leaves_out_rejected_trials_and_reads_tables_either_way_round(tmp_path):
    measured, stimuli = brief(), np.zeros((300, 1))
    stimuli[[50, 100, 150], 0], stimuli[200:250] = (1, -1, -2), 1
    recording = read_file(files.write_homer(tmp_path, measured, s=csc_matrix(stimuli), d=measured.table.T))
    assert events(recording) == [("1", 10, 0), ("1", 40, 10)] and noted(recording, "rejected")
    np.testing.assert_array_equal(recording.samples.values[:, 0], measured.light[:, 0])


def test_matlab_73_keeps_the_conditions_names(tmp_path):
    recording = read_file(files.write_homer_73(tmp_path, brief(), ("left", "Füße")))
    assert [marker.name for marker in recording.markers] == ["left", "Füße"]


@pytest.mark.parametrize("version", ["14.2", "15.1"])
def test_a_nirx_folder_needs_only_its_header_and_its_light(tmp_path, version):
    folder = files.write_nirstar(tmp_path, brief(), version)
    (folder / "NIRS-001_probeInfo.mat").unlink()
    recording = read_file(folder / "NIRS-001.hdr")
    assert events(recording) == CUES and noted(recording, "lengths are 0") and noted(recording, "sketch")
    np.testing.assert_allclose(recording.stream.montage.distances_mm, 30, atol=0.1)
    (folder / "NIRS-001.wl2").unlink()
    assert run_cli("info", folder).refused(".wl2 file is missing")


def test_a_folder_of_two_nirx_recordings_names_a_mend_that_works(tmp_path):
    files.write_nirstar(tmp_path, brief())
    folder = files.write_nirstar(tmp_path, brief(lost=range(250, 300)), name="NIRS-002")
    assert run_cli("info", folder).refused("Open the .hdr")
    assert len(read_file(folder / "NIRS-002.hdr").samples) == 250


def test_a_real_nirx_folder_reads_as_it_does_in_mne(recordings):
    import mne

    folder = recordings / "mne-testing/nirscout_15_3"
    recording, raw = read_file(folder), mne.io.read_raw_nirx(folder, verbose="error")
    names = [f"{pair.replace('-', '_')} {nm}" for pair in recording.stream.montage.names for nm in (760, 850)]
    np.testing.assert_allclose(recording.samples.values.reshape(len(raw.times), -1), raw.get_data(names).T)
    assert events(recording) == [(f"{float(a['description']):g}", round(a["onset"], 3), 0) for a in raw.annotations]


@pytest.mark.parametrize(("height", "width", "holders"), [(3, 3, 2), (3, 5, 1), (4, 4, 1), (3, 11, 1)])
def test_hitachi_channels_are_numbered_as_in_mne(height, width, holders):
    from mne.io.hitachi.hitachi import _compute_pairs

    expected = np.array(_compute_pairs(height, width, holders)) + 1
    np.testing.assert_array_equal(holder_grid(f"{height}x{width}", len(expected))[0], expected)


def test_an_irregular_hitachi_holder_is_refused():
    with pytest.raises(InputError, match="regular grid"):
        holder_grid("3x5", 21)


def test_hitachis_haemoglobin_asks_for_the_light(tmp_path):
    (tmp_path / "a_HBA.csv").write_text("Header\nMode,3x5\nData\nProbe1(Oxy),CH1,CH2,Mark\n1,0.1,0.2,0\n")
    assert run_cli("info", tmp_path / "a_HBA.csv").refused("MES")


def test_shimadzus_haemoglobin_alone(tmp_path):
    path = files.write_shimadzu(tmp_path, measured := brief())
    path.write_text(path.read_text().replace("Abs730nm", "oxyHb").replace("Abs850nm", "deoxyHb"))
    recording = read_file(path)
    assert recording.stream.kind == "haemoglobin" and noted(recording, "180 mm")
    np.testing.assert_allclose(recording.samples.values[:, 0], -np.log10(measured.light[:, 0]) * 1000 / 18, atol=1e-4)


@pytest.mark.parametrize("write", [files.write_hitachi, files.write_shimadzu])
def test_a_last_line_that_was_cut_off_costs_only_itself(tmp_path, write):
    path = write(tmp_path, brief())
    path.write_bytes(path.read_bytes()[:-60])
    recording = read_file(path)
    assert len(recording.samples) == 299 and noted(recording, "cut off")


def test_an_export_marks_a_hole_and_keeps_the_date_unless_anonymous(tmp_path):
    path = files.write_snirf(tmp_path, brief(lost=range(100, 175)))
    for name, options, date in (("named", [], b"2021-03-04"), ("nameless", ["--anonymous"], b"unknown")):
        assert run_cli("export", path, "--format", "snirf", "--out", tmp_path / f"{name}.snirf", *options).code == 0
        assert ("BAD_gap", 19.8, 15.2) in events(read_file(tmp_path / f"{name}.snirf"))
        with h5py.File(tmp_path / f"{name}.snirf") as file:
            assert file["nirs/metaDataTags/MeasurementDate"][()] == date
