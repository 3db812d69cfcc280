import mne
import numpy as np
import pytest

from helpers import TAPPING, block_of, cut_randomly, small_stream
from nirspeak.devices.cap.fit import assess_fit
from nirspeak.formats.read import read_file
from nirspeak.model.recording import Recording
from nirspeak.model.settings import Pathlength
from nirspeak.model.stream import Block
from nirspeak.processing.density import DensityConverter, frames_of
from nirspeak.processing.filters import CausalFilter
from nirspeak.processing.haemoglobin import density_per_um, pathlength_factors, to_haemoglobin
from nirspeak.processing.history import History
from nirspeak.processing.quality import optodes_to_reseat, usable_pairs
from nirspeak.processing.scalp import ScalpRegression


def light(samples=400, seed=0):
    return 1 + 0.01 * np.random.default_rng(seed).standard_normal((samples, 3, 2))


def test_haemoglobin_agrees_with_mne(recordings):
    recording = read_file(TAPPING)
    ours = to_haemoglobin(recording.stream, Pathlength())(frames_of(recording).density)
    nirs = mne.preprocessing.nirs
    raw = nirs.beer_lambert_law(nirs.optical_density(mne.io.read_raw_snirf(TAPPING, verbose="error")), ppf=6)
    names = [f"{name.replace('-', '_')} {kind}" for name in recording.stream.montage.names for kind in ("hbo", "hbr")]
    theirs = 1e6 * raw.get_data(names).T.reshape(ours.shape)
    ours, theirs = ours - ours.mean(axis=0), theirs - theirs.mean(axis=0)  # the baselines differ on purpose
    assert (np.abs(ours - theirs).max(axis=0) < 1e-3 * np.abs(theirs).max(axis=0)).all()


@pytest.mark.parametrize("wavelengths_nm", [(760.0, 850.0), (690.0, 780.0, 830.0)])
def test_a_known_change_is_recovered(wavelengths_nm):
    stream = small_stream(wavelengths_nm)
    values = np.ones((100, 3, len(wavelengths_nm)))
    values[60:] = np.exp(-density_per_um(stream.montage, Pathlength()) @ [1.0, -0.3])
    signals = to_haemoglobin(stream, Pathlength())(frames_of(Recording(stream, block_of(values))).density)
    np.testing.assert_allclose(signals[-1], [[1, -0.3]] * 3)


def test_pathlength_rules():
    montage = small_stream((760.0, 800.0)).montage
    assert pathlength_factors(montage, Pathlength("age", 30))[0, 0] == pytest.approx(6.30, abs=0.01)
    # Eq. 2 at 800 nm: 0.5 √(2.7 / 0.015) = 6.708, times 1 - 1 / (1 + 0.2012 d)
    assert pathlength_factors(montage, Pathlength("diffusion"))[:, 1] == pytest.approx([5.755, 5.755, 4.138], abs=0.002)


def test_ringing_at_the_start_does_not_shift_the_baseline():
    values = light()
    values[:8] *= np.array([3, 0.2] * 4)[:, None, None]
    assert np.abs(frames_of(Recording(small_stream(), block_of(values))).density[50:].mean(axis=0)).max() < 0.01


@pytest.mark.parametrize("bad", [0, -1, np.nan, np.inf, 5.0])
def test_bad_samples_are_flagged_and_never_poison_a_filter(bad):
    values = light()
    values[100:110, 0, 1] = values[:70, 1] = bad
    frames = frames_of(Recording(small_stream(saturation=5.0), block_of(values)))
    assert [np.flatnonzero(~valid).tolist() for valid in frames.valid.T] == [[*range(100, 110)], [*range(70)], []]
    assert np.abs(CausalFilter(10, 0.01, 0.5)(frames.density)).max() < 0.05


def test_the_whole_chain_does_not_depend_on_how_samples_are_cut():
    stream, values = small_stream(), light()
    values[30:90, 0] = values[:200, 1] = np.nan

    def chain(blocks):
        converter, band = DensityConverter(stream), CausalFilter(10, 0.01, 0.5)
        scalp = ScalpRegression(stream.montage, 10, np.ones(3, bool))
        return np.concatenate([scalp(band(frames.density)) for block in blocks if (frames := converter.push(block))])

    np.testing.assert_array_equal(chain([block_of(values)]), chain(cut_randomly(block_of(values), 1)))


def test_a_filter_starts_at_the_signals_level():
    np.testing.assert_allclose(CausalFilter(10, high_hz=0.2)(np.full((50, 1), 7.0)), 7)


def test_short_pair_regression_takes_out_the_scalp_and_leaves_the_brain():
    scalp, brain = np.random.default_rng(0).standard_normal((2, 3000, 1))
    signals = np.stack([brain + 3 * scalp, 2 * scalp, scalp], axis=1)
    cleaned = ScalpRegression(small_stream().montage, 10, np.ones(3, bool))(signals)
    assert np.std(cleaned[500:, 0] - brain[500:]) < 0.1
    np.testing.assert_allclose(cleaned[:, 1], 0, atol=1e-9)


def test_pairs_above_15_percent_and_dead_ones_are_excluded():
    wave = np.sqrt(2) * np.sin(np.arange(400) * np.pi / 10)
    values = np.ones((400, 3, 2))
    values[:, 0], values[:, 1, 0], values[:, 1, 1] = 1 + 0.14 * wave[:, None], 1 + 0.01 * wave, 1 + 0.16 * wave
    stream = small_stream()
    assert usable_pairs(frames_of(Recording(stream, block_of(values))), stream).tolist() == [True, False, False]


def test_scalp_coupling_agrees_with_mne(recordings):
    recording, nirs = read_file(TAPPING), mne.preprocessing.nirs
    raw = nirs.optical_density(mne.io.read_raw_snirf(TAPPING, verbose="error"))
    theirs = dict(zip(raw.ch_names, nirs.scalp_coupling_index(raw), strict=True))
    expected = [theirs[f"{name.replace('-', '_')} 760"] for name in recording.stream.montage.names]
    np.testing.assert_allclose(assess_fit(recording.samples, recording.stream).scalp_coupling, expected, atol=0.05)


@pytest.mark.parametrize(("good", "named"), [([0, 0, 0], ["S1"]), ([1, 0, 1], ["D2"]), ([1, 1, 1], [])])
def test_only_the_optode_at_fault_is_named(good, named):
    assert [
        each.optode for each in optodes_to_reseat(small_stream().montage, np.array(good, bool), np.ones(3, bool))
    ] == named


def test_bins_inside_a_gap_are_invalid_and_hold_the_last_value():
    stream, values = small_stream(), light(200)
    times_s = np.arange(200) / 10 + np.where(np.arange(200) >= 100, 4, 0)
    history = History(stream)
    history.append(frames_of(Recording(stream, Block(times_s, values, np.empty((200, 0))))))
    bins = history.binned(0, np.inf, 2.0)
    assert bins.times_s[~bins.valid[:, 0]].tolist() == [11, 13]
    np.testing.assert_array_equal(bins.density[6], bins.density[4])
