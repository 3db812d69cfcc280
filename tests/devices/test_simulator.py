import numpy as np
import pytest
from scipy.signal import welch

from helpers import FOUR, simulate
from nirspeak.devices.cap.fit import assess_fit
from nirspeak.model.settings import Pathlength
from nirspeak.model.stream import Block
from nirspeak.processing.density import frames_of
from nirspeak.processing.haemoglobin import to_haemoglobin
from nirspeak.storage.open import open_device


def haemoglobin(recording):
    return to_haemoglobin(recording.stream, Pathlength())(frames_of(recording).density)


def test_samples_do_not_depend_on_when_they_are_read():
    often, once = open_device("sim"), open_device("sim")
    pieces = Block.join([block for now_s in np.arange(0, 30.01, 0.05) if (block := often.read(now_s))])
    np.testing.assert_array_equal(pieces.values, once.read(30).values)


def test_the_cap_has_23_long_pairs_and_its_poor_optodes_are_found():
    device = open_device("sim")
    montage, fit = device.stream.montage, assess_fit(device.read(20), device.stream)
    assert (montage.long.sum(), montage.short.sum()) == (23, 4)
    assert [each.optode for each in fit.reseat] == ["S7", "D8"]
    assert np.corrcoef(montage.distances_mm[fit.good], np.log(fit.light[fit.good, 0]))[0, 1] < -0.95


@pytest.mark.parametrize(("low_hz", "high_hz", "peak_hz"), [(0.07, 0.16, 0.1), (0.2, 0.4, 0.25), (0.7, 2, 1.1)])
def test_mayer_waves_breathing_and_heartbeat(low_hz, high_hz, peak_hz):
    recording = simulate(FOUR, None, strength=0.0)
    hz, power = welch(haemoglobin(recording)[:, 0, 0], recording.stream.rate_hz, nperseg=512)
    band = (hz > low_hz) & (hz < high_hz)
    assert hz[band][power[band].argmax()] == pytest.approx(peak_hz, rel=0.25)


def test_the_response_reaches_long_pairs_only_and_hbr_falls():
    responding, still = simulate(FOUR, "A"), simulate(FOUR, "A", strength=0.0)
    montage = still.stream.montage
    change = (haemoglobin(responding) - haemoglobin(still)).mean(axis=0)
    oxy, deoxy = change[montage.names.index("S3-D4")]
    assert oxy > 20 * np.abs(change[montage.short]).max()
    assert -0.4 < deoxy / oxy < -0.2


def test_the_accelerometer_sees_the_movement_that_jolts_the_light():
    recording = simulate(FOUR, None)
    moving = np.abs(recording.samples.aux[1:, 0]) > 0.03
    steps = np.median(np.abs(np.diff(frames_of(recording).density, axis=0)), axis=(1, 2))
    assert steps[moving].mean() > 2 * steps[~moving].mean()
