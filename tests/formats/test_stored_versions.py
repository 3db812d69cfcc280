"""Version 1 of each file that users keep, as the first release wrote or read it. The samples are never made again."""

import shutil

import numpy as np
import pytest

from helpers import DATA
from nirspeak.devices.ble.profile import load_profile
from nirspeak.devices.lsl.column_maps import recall_map
from nirspeak.formats.read import read_file
from nirspeak.formats.streams.columns import Header
from nirspeak.model.question import Question
from nirspeak.protocol.question_sets import load_questions
from nirspeak.system.home import config_folder


@pytest.mark.parametrize("name", ["list.toml", "list.csv", "list.txt"])
def test_a_question_set(name):
    pain, drink = load_questions(DATA / "questions-format-1" / name)
    assert (pain.text, pain.options) == ("Are you in pain?", ("Yes", "No"))
    assert drink == Question("A drink?", ("Café", "Tea", "Water"))
    if name != "list.txt":
        assert (pain.expected, pain.after("Yes"), pain.after("No")) == (
            "Yes",
            [Question("Where?", ("Head", "Back"))],
            [],
        )


def test_a_column_map():
    shutil.copytree(DATA / "column-map-format-1", config_folder(), dirs_exist_ok=True)
    layout = recall_map(Header("Ward cap", 8)).layout()
    assert (layout.indices, layout.aux, layout.scale) == ([1, 2, 3, 4, 5, 6], {"ACCEL_X": 7}, 1)
    assert layout.columns.tolist() == [[1, detector, k] for k in (0, 1) for detector in (1, 2, 3)]
    assert list(layout.probe.wavelengths_nm) == [760, 850]
    np.testing.assert_array_equal(layout.probe.detectors, [[30, 0, 0], [0, 30, 0], [8, 0, 0]])


def test_a_ble_profile():
    profile = load_profile(str(DATA / "ble-profile-format-1" / "patch.toml"))
    ((light, fields),) = profile.unpack(np.arange(8, dtype="<u2").tobytes())
    assert (light.tolist(), fields["battery"], profile.rate_hz) == ([[1, 2], [3, 4], [5, 6]], 7, 10)
    assert [control.name for control in profile.live_controls] == ["optodes", "led_current", "gain", "self_calibration"]
    np.testing.assert_allclose(profile.montage.distances_mm, [15.2, 17.7, 20.2])


def test_an_sdt_set_up():
    recording = read_file(DATA / "sdt-setup-format-1" / "arm.sdt")
    montage, flight = recording.stream.montage, recording.stream.flight
    assert (montage.wavelengths_nm, montage.distances_mm.tolist(), recording.notes) == ((690, 830), [25], ())
    assert (recording.samples.times_s.tolist(), flight.times_ps[0]) == ([0, 0.5, 1], -2987.5)
    assert abs(flight.times_ps[flight.response[0].argmax()]) < 25
