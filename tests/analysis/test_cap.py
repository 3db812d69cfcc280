"""Where the cap sits on the head, where tasks need it, and how its contact is graded."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure as MatplotlibFigure

from helpers import FOUR, TAPPING, block_of, simulate, small_stream
from nirspeak.devices import montages
from nirspeak.devices.cap import advice
from nirspeak.devices.cap.figure_words import meaning
from nirspeak.devices.cap.fit import assess_fit
from nirspeak.devices.cap.grades import Grade, optode_grades
from nirspeak.devices.cap.layout import layout_of
from nirspeak.devices.cap.module_figures import Figure
from nirspeak.devices.cap.task_sites import NEEDS, targets_of
from nirspeak.formats.read import read_file
from nirspeak.live.figures.monitor import by_distance
from nirspeak.model import events as ev
from nirspeak.model.recording import OnDisk
from nirspeak.model.schedule import Role
from nirspeak.processing.response import predictor
from nirspeak.protocol.files import load_protocol
from nirspeak.protocol.spec import shipped_protocols
from nirspeak.review.analysis.averages import averages
from nirspeak.review.analysis.examination import examine
from nirspeak.review.charts import applies, responses
from nirspeak.storage.open import open_device

THESIS = montages.thesis_four_choice(4)


def moved(montage, change):
    return replace(montage, sources_mm=change(montage.sources_mm), detectors_mm=change(montage.detectors_mm))


def pulsing(beats=72.0):
    values = 1 + 1e-4 * np.random.default_rng(0).standard_normal((200, 3, 2))
    return values + 0.01 * np.sin(2 * np.pi * beats / 60 * np.arange(200) / 10)[:, None, None]


def test_an_optode_to_reseat_is_at_the_front_left_on_the_map_and_in_words():
    device = open_device("sim")
    cap, fit = layout_of(device.stream.montage), assess_fit(device.read(20), device.stream)
    x_mm, y_mm = cap.places_mm[cap.names.index("S7")]
    assert x_mm < -50 and y_mm > 50
    assert np.abs(cap.places_mm[cap.names.index("D8")]).max() < 1
    line = advice.reseat_line(fit.reseat[0], cap)
    assert line.startswith("Reseat S7, near F5") and "left temple" in line
    grades = optode_grades(cap, fit.grades, ["S7", "D8"], np.zeros(27, bool))
    assert {name for name, grade in zip(cap.names, grades, strict=True) if grade != Grade.GOOD} == {"S7", "D8"}


@pytest.mark.parametrize(
    ("name", "on_head"),
    [
        (TAPPING, True),
        ("nirsport2/experiment_test.snirf", True),
        ("mne-testing/kernel_td_moments.snirf", True),
        ("mne-testing/nirscout_15_3", True),
        ("mne-testing/fieldtrip_optical_density.snirf", False),  # it fits two readings of its axes about as well
        ("homer3-tapping/subj1_Fingertapping_08192013.nirs", False),
        ("snirf-samples/Simple_Probe.snirf", False),
    ],
)
def test_real_files_are_on_a_head_only_where_their_axes_are_clear(recordings, name, on_head):
    assert layout_of(read_file(recordings / name).stream.montage).on_head == on_head


def test_axes_between_the_ears_give_the_same_map():
    between_ears = moved(THESIS, lambda mm: mm + np.array([-2, 32, 40]))
    nose_along_x = moved(between_ears, lambda mm: mm[:, [1, 0, 2]] * np.array([1, -1, 1]))
    for montage in (between_ears, nose_along_x):
        np.testing.assert_allclose(layout_of(montage).places_mm, layout_of(THESIS).places_mm, atol=10)


def test_positions_that_are_not_on_a_head_are_drawn_plain():
    for montage in (montages.ninjanirs_example(), moved(THESIS, lambda mm: mm + 128), moved(THESIS, lambda mm: mm / 2)):
        assert not layout_of(montage).on_head


@pytest.mark.parametrize("modules", range(1, 7))
def test_each_module_can_fill_a_map(modules):
    cap = layout_of(montages.spotlight(modules))
    assert cap.on_head and len(cap.parts) == modules + 1
    low_mm, high_mm = cap.close_up_of(len(cap.ends_mm) - 1).corners_mm
    assert (cap.places_mm[-1] > low_mm).all() and (cap.places_mm[-1] < high_mm).all() and (high_mm - low_mm).max() < 130


def test_every_shipped_task_has_a_place():
    tasks = {task for name in shipped_protocols() for task in load_protocol(name).tasks}
    assert tasks | {"arithmetic", "sing", "walk"} <= set(NEEDS)


def test_a_task_out_of_reach_or_without_a_signal_is_warned_of():
    draw, left, own = targets_of({"draw": "Draw", "left": "Left hand", "own": "Mine"}, layout_of(THESIS))
    assert (draw.warning(), draw.warning(np.ones(27, bool)), own.warning()) == ("", "", "")
    assert "does not reach" in left.warning() and "not known" in own.advice
    assert "No pair" in draw.warning(~draw.pairs)
    (mirrored,) = targets_of({"left": "Left hand"}, layout_of(moved(THESIS, lambda mm: mm * np.array([-1, 1, 1]))))
    assert not mirrored.warning()


def test_a_weak_heartbeat_is_fair_and_none_is_poor():
    values = pulsing()
    values[:, 1] += 0.009 * np.random.default_rng(1).standard_normal((200, 2))
    values[:, 2] = 1 + 1e-3 * np.random.default_rng(2).standard_normal((200, 2))
    assert list(assess_fit(block_of(values), small_stream()).grades) == [Grade.GOOD, Grade.FAIR, Grade.POOR]


def test_a_cap_on_the_table_is_not_called_good():
    fit = assess_fit(block_of(1 + 1e-3 * np.random.default_rng(0).standard_normal((200, 3, 2))), small_stream())
    assert not fit.good.any() and advice.headline(fit, fit.reseat) == "No heartbeat shows yet"


@pytest.mark.parametrize("beats", [55.0, 61.5, 63.0, 70.0, 101.0])
def test_the_heart_rate_falls_between_the_bins(beats):
    figure = assess_fit(block_of(pulsing(beats)), small_stream()).figures["heart_rate"]
    assert figure.value == pytest.approx(beats, abs=0.2)


def test_figures_are_rounded_and_explained():
    assert meaning("heart_rate", Figure(66.11, "a minute")) == "The heart rate is 66 beats a minute."
    assert "230 times" in meaning("cap_fit", Figure(227.9))
    assert "17.7 fW/√Hz" in meaning("noise_density", Figure(17.7e-15, "W/√Hz"))
    assert next(iter(by_distance(THESIS))) == "8 mm"


def simulated_source(recording):
    events = [ev.WindowShown(window, at_s=window.onset_s) for window in FOUR]
    return replace(recording, events=events)


def test_the_average_has_the_scalp_removed_as_the_map_has():
    recording = simulate(FOUR, "B")
    times_s, montage = recording.samples.times_s, recording.stream.montage
    scalp = predictor(times_s, [window for window in FOUR if window.role is Role.LOCALIZER])
    paler = np.exp(0.02 * scalp[:, None, None] * montage.distances_mm[:, None] / 30)  # at every pair, with the task
    samples = replace(recording.samples, values=recording.samples.values * paler)
    found = examine(simulated_source(replace(recording, data=samples)))
    pair = found.best_pair

    def change_um(signals):
        (average,) = averages(found.frames.times_s, signals, found.source.cues)
        return average.mean[(average.times_s > 8) & (average.times_s < 13), 0].mean()

    figure = MatplotlibFigure()
    responses.averages_chart(found, pair).draw(figure)
    lags_s, drawn_um = figure.axes[0].lines[0].get_data()
    assert found.activation.t["draw"][pair, 0] > 3 and drawn_um[(lags_s > 8) & (lags_s < 13)].mean() > 0.1
    assert change_um(found.signals([pair], ())[:, 0]) < 0


def test_only_the_charts_that_have_something_to_show_apply():
    source = simulated_source(simulate(FOUR, "B"))
    assert applies.responses(source) and applies.regression(source) and applies.arch(source)
    assert not any(rule(source) for rule in (applies.workload, applies.slow_rhythms, applies.time_of_flight))
    assert not applies.days(source) and not applies.responses(replace(source, events=[]))
    assert applies.slow_rhythms(replace(source, data=OnDisk(source.blocks, round(1400 * source.stream.rate_hz))))
    assert applies.time_of_flight(replace(source, stream=open_device("sim:time-domain").stream))
