"""One seeded recording, with gaps and markers, gives the same times, events and answers in every format.

Becker & Hickl's files are not among them: they hold histograms, and neither time stamps nor markers.
"""

import numpy as np
import pytest
from scipy.stats import gamma

import nirspeak
from helpers import FOUR, run_cli
from instrument_files import PAIRS, RATE_HZ, STARTED, WRITERS, Measured
from nirspeak.formats.event_table import format_event_table
from nirspeak.formats.read import read_file
from nirspeak.model.recording import GAP
from nirspeak.model.schedule import Role
from nirspeak.model.stream import Kind
from nirspeak.storage.open import open_recording


def measurement(rng, meant):
    """Every pair responds to the localizer and to the option that is meant. Two stretches of samples are lost."""
    times_s = np.arange(round((FOUR[-1].end_s + 25) * RATE_HZ)) / RATE_HZ
    done = [window for window in FOUR if window.role is Role.LOCALIZER or window.option == meant]
    response = sum(gamma.cdf(times_s - w.onset_s, 6) - gamma.cdf(times_s - w.end_s, 6) for w in done)
    density = response[:, None, None] * [-0.001, 0.006] + rng.normal(0, 0.002, (len(times_s), len(PAIRS), 2))
    density += 0.004 * np.sin(2 * np.pi * 1.1 * times_s)[:, None, None]
    markers = [(round(w.onset_s * RATE_HZ), 1 if w.role is Role.LOCALIZER else 2) for w in done]
    firsts = rng.integers(30, 80), markers[rng.integers(1, 7)][0] + 70
    lost = np.concatenate([np.arange(first, first + rng.integers(15, 76)) for first in firsts])
    frames = np.setdiff1d(np.arange(len(times_s)), lost)
    return Measured(frames, np.exp(-density[frames]).round(7), markers)


def stored_in_every_format(folder, measured):
    paths = {}
    for write in WRITERS:
        (own := folder / write.__name__).mkdir()
        paths[write.__name__] = write(own, measured)
    paths["export"], paths["session"] = folder / "export.snirf", folder / "session"
    assert run_cli("export", paths["write_xdf"], "--format", "snirf", "--out", paths["export"]).code == 0
    seconds, device = measured.times_s[-1] + 1, f"replay:{paths['write_snirf']}"
    done = run_cli("record", "--device", device, "--out", paths["session"], "--seconds", seconds, "--speed", "max")
    assert done.code == 0, done.err
    return paths


@pytest.mark.parametrize("seed", [0, 1])
def test_every_format_gives_the_same_times_events_and_answers(tmp_path, seed):
    rng = np.random.default_rng(seed)
    meant = str(rng.choice(list("ABCD")))
    measured = measurement(rng, meant)
    (table := tmp_path / "table.tsv").write_text(format_event_table(FOUR))
    decided_s = {}
    for name, path in stored_in_every_format(tmp_path, measured).items():
        recording = open_recording(path)
        values = recording.samples.values
        present = np.isfinite(values).all(axis=(1, 2))
        light = np.exp(-values) if recording.stream.kind is Kind.OPTICAL_DENSITY else values
        order = np.arange(16) if name == "write_cobi" else np.lexsort(PAIRS.T[::-1])
        events = [(round(m.onset_s * RATE_HZ, 2), m.name, m.duration_s) for m in recording.markers if m.name != GAP]
        np.testing.assert_allclose(recording.samples.times_s[present], measured.times_s, atol=1e-3, err_msg=name)
        np.testing.assert_allclose(light[present], measured.light[:, order], rtol=1e-5, err_msg=name)
        assert recording.stream.rate_hz == pytest.approx(RATE_HZ), name
        assert events == [(frame, str(code), 0) for frame, code in measured.markers], name
        if name != "session" and "homer" not in name:
            assert read_file(path).started == STARTED, name
        (answer,) = nirspeak.decode(path, events=table)
        assert answer.answer == meant, name
        decided_s[name] = answer.decided_at_s
    assert decided_s == pytest.approx(dict.fromkeys(decided_s, decided_s["write_snirf"]), abs=0.01)
