"""The LSL driver through real liblsl, against outlets in other processes, on loopback."""

import json
from contextlib import closing

import numpy as np
import pytest

from helpers import collect, eventually, run_cli, sending, unique
from nirspeak.devices.lsl.library import lsl
from nirspeak.devices.lsl.markers import ANSWERS, CUES, TRIGGERS, MarkerOutlets, cue_from_marker
from nirspeak.formats.stream_layout import parse_stream_xml
from nirspeak.model import events as ev
from nirspeak.model.answer import Answer
from nirspeak.model.cue import Cue, CueKind
from nirspeak.model.errors import InputError
from nirspeak.storage.open import open_device
from nirspeak.storage.stored import StoredSession


@pytest.mark.parametrize("manner", ["aurora", "nirstar", "lumo", "oxysoft"])
def test_each_vendors_columns_are_mapped_from_the_metadata(manner):
    with sending("emulate", manner, "--name", unique(manner)) as (_, spec), closing(open_device(spec)) as device:
        block = collect(device, 5)
    simulator = open_device("sim")
    stream, sent = device.stream, simulator.read(90).values
    assert (stream.montage.names, stream.origin) == (simulator.stream.montage.names, "simulated")
    assert stream.rate_hz == pytest.approx(7.8125, rel=0.05)
    if manner == "oxysoft":
        sent = -np.log(np.abs(sent) + 1e-12)
        assert (stream.kind, stream.montage.wavelengths_nm) == ("optical_density", (760, 850))
    expected_mm = 30 if manner == "oxysoft" else simulator.stream.montage.distances_mm
    np.testing.assert_allclose(stream.montage.distances_mm, expected_mm, atol=0.05)
    first = np.abs(sent - block.values[0]).sum(axis=(1, 2)).argmin()
    np.testing.assert_allclose(block.values, sent[first : first + len(block)], rtol=1e-5)
    if manner in ("aurora", "lumo"):
        assert np.nanmedian(block.aux[:, stream.accelerometer[2]]) == pytest.approx(1, abs=0.2)


def test_a_killed_outlet_is_waited_for_and_one_with_other_channels_is_refused():
    name = unique("Cap")
    with sending("stream", "sim", "--name", name) as (first, spec), closing(open_device(spec)) as device:
        first.kill()
        eventually(lambda: device.trouble)
        before = device.read(0)
        with sending("stream", "sim:small", "--name", name):
            eventually(lambda: "other channels" in device.trouble)
            assert device.read(0) is None
        with sending("stream", "sim", "--name", name):
            assert collect(device, 3).times_s[0] > before.times_s[-1] + 1
            assert device.trouble is None


def test_record_counts_from_the_first_sample_and_a_real_stream_cannot_be_hurried(tmp_path):
    with sending("stream", "sim", "--name", unique("Rec")) as (_, spec):
        assert run_cli("record", "--device", spec, "--out", tmp_path / "s", "--seconds", 2).code == 0
        assert run_cli("record", "--device", spec, "--out", tmp_path / "t", "--seconds", 2, "--speed", 5).refused(
            "--speed"
        )
    times_s = StoredSession(tmp_path / "s").recording().samples.times_s
    assert times_s[0] == 0 < times_s[-1] < 2


def test_a_missing_stream_names_the_mend():
    with pytest.raises(InputError, match="Start streaming"):
        open_device("lsl:Nobody")


@pytest.mark.parametrize("answers", [False, True])
def test_markers_go_out_and_answers_only_if_switched_on(answers, monkeypatch):
    names = {
        key: unique(f"{name}{answers}") for key, name in (("CUES", CUES), ("TRIGGERS", TRIGGERS), ("ANSWERS", ANSWERS))
    }
    for key, name in names.items():
        monkeypatch.setattr(f"nirspeak.devices.lsl.markers.{key}", name)
    with closing(MarkerOutlets(answers)) as outlets:
        found = {info.name(): info for info in lsl().resolve_streams(1.5)}
        inlets = [lsl().StreamInlet(found[name]) for name in names.values() if name in found]
        assert len(inlets) == 2 + answers
        for inlet in inlets:
            inlet.open_stream(30)
        outlets.cue(Cue(CueKind.OPTION, "Pain", options=("Cold", "Pain"), offers=(("Pain", "draw"),)))
        outlets.event(ev.Answered(0, Answer("q1", "Pain", "Pain", 0.99, 0)))
        text, code, *said = (inlet.pull_sample(30)[0][0] for inlet in inlets)
    assert (text, code, [json.loads(line)["answer"] for line in said]) == ("option/2/draw", 12, ["Pain"] * answers)
    assert cue_from_marker(text).offers == (("2", "draw"),)


def test_xml_entities_are_refused():
    with pytest.raises(InputError, match="entities"):
        parse_stream_xml('<!DOCTYPE a [<!ENTITY b "c">]><info>&b;</info>')
