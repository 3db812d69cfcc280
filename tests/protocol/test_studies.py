"""The sources' protocols: their timing, their random orders, and whole runs on the simulator."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from helpers import run_cli
from nirspeak.conversation.status import Phase
from nirspeak.model import events as ev
from nirspeak.model.record.fold import transcript_of
from nirspeak.model.schedule import Role
from nirspeak.protocol.files import load_protocol
from nirspeak.protocol.spec import Protocol, shipped_protocols
from nirspeak.storage.stored import read_session
from runner_bench import Bench

DEVICES = dict.fromkeys(("arithmetic", "arithmetic-long", "occlusion", "breath-hold", "rest"), "sim:patch")


def cued(name, *more):
    """Each task's onset, duration and name."""
    rows = [line.split("\t") for line in run_cli("schedule", name, *more).out.splitlines()[1:]]
    return [
        (float(onset), float(length), task) for onset, length, sort, task, *_ in rows if sort in ("localizer", "cued")
    ]


@pytest.mark.parametrize(
    ("name", "first_s", "task_s", "period_s", "count"),
    [
        ("apnoea", 7, 30, 87, 10),
        ("symbol-digit", 10, 90, 150, 5),
        ("breath-hold", 60, 30, 90, 2),
        ("occlusion", 300, 180, 0, 1),
        ("arithmetic", 600, 120, 240, 10),
        ("arithmetic-long", 1200, 120, 240, 6),
    ],
)
def test_published_timing(name, first_s, task_s, period_s, count):
    assert [row[:2] for row in cued(name)] == [(first_s + k * period_s, task_s) for k in range(count)]


def test_the_two_tasks_have_a_run_each_and_a_window_each():
    assert cued("yes-no-two-task") == [
        (start + 30 * k, 10, task) for start, task in ((20, "draw"), (640, "walk")) for k in range(20)
    ]
    assert run_cli("schedule", "yes-no-two-task").out.splitlines()[-2:] == [
        "1500\t10\toption\tdraw\tq1\t5\tyes",
        "1530\t10\toption\twalk\tq1\t5\tno",
    ]


@pytest.mark.parametrize("seed", range(5))
def test_finger_tapping_is_balanced_with_no_two_nulls_in_a_row(seed):
    rows = cued("finger-tapping", "--seed", seed)
    for block in (rows[k : k + 20] for k in range(0, 80, 20)):
        assert sorted(Counter((task, length if task != "rest" else 0) for _, length, task in block).values()) == [4] * 5
        assert all(b[0] - a[0] - a[1] == 20 and not a[2] == b[2] == "rest" for a, b in pairwise(block))
    assert (len(rows), rows[0][0]) == (80, 20)
    assert rows == cued("finger-tapping", "--seed", seed) != cued("finger-tapping", "--seed", seed + 1)


def test_motor_imagery_has_jittered_rests_and_catch_trials():
    rows = cued("motor-imagery")
    assert sorted(Counter(task for *_, task in rows).values()) == [10, 30, 30, 30, 30]
    rests_s = np.array([b[0] - a[0] - a[1] for a, b in pairwise(rows)])
    assert rows[0][0] > 300 and {length for _, length, task in rows if task != "catch"} == {15}
    assert 4.99 < rests_s.min() < 5.3 and 8.7 < np.sort(rests_s)[-2] < 9.01


@pytest.mark.parametrize("name", shipped_protocols())
def test_every_shipped_protocol_runs_to_its_end(tmp_path, name):
    protocol, folder = load_protocol(name), tmp_path / "s"
    done = run_cli(
        "run",
        name,
        "--device",
        DEVICES.get(name, "sim:strong"),
        "--out",
        folder,
        "--speed",
        "max",
        "--headless",
        "--seed",
        3,
    )
    transcript = read_session(folder).transcript
    assert (done.code, transcript.chosen.seed, transcript.chosen.toml) == (0, 3, protocol.toml)
    if protocol.question:
        assert [entry.answer.answer for entry in transcript.entries] == [e.intended for e in transcript.entries]
        assert len(transcript.entries) == len(protocol.samples)
    elif protocol.tests_commands:
        assert "A wilful response was detected" in done.out
    else:
        tasks = {w.onset_s for w in transcript.windows if w.role is not Role.REST}
        assert transcript.study.complete and len(tasks) == sum(task != "catch" for *_, task in cued(name))
    if any(task.activity for task in protocol.tasks.values()):
        assert 0.5 < np.mean([reply.right is True for reply in transcript.replies]) <= 1
    if name in ("finger-tapping", "motor-imagery"):
        assert transcript.score.right > 4 * max(transcript.score.wrong, 2)
        assert [line["answer"] for line in run_cli("decode", "--json", folder).lines] == [
            e.answer.answer for e in transcript.entries
        ]


def test_a_silent_participant_follows_no_command_and_that_proves_nothing(tmp_path):
    done = run_cli(
        "run", "command-following", "--device", "sim:silent", "--out", tmp_path / "s", "--speed", "max", "--headless"
    )
    assert "No wilful response was detected. This proves nothing" in done.out


def bench_of(name, **phase):
    keys = load_protocol(name).model_dump(mode="json", exclude_none=True)
    keys["phases"] = [keys["phases"][0] | {"use": "record", "shuffled": False} | phase]
    return Bench(protocol=Protocol.from_keys(name, keys))


@pytest.mark.parametrize(
    ("task", "presses", "reason"),
    [
        ("left", {20.5: "v", 23.7: "f", 30: "x"}, None),
        ("left", {}, "no key was pressed"),
        ("left", {21: "v", 22: "j"}, "a wrong key was pressed"),
        ("left", {19.5: "v", 21: "f"}, "a key was pressed outside the cue"),
        ("left", {21: "v", 23.9: "f"}, "a key was pressed outside the cue"),
        ("rest", {}, None),
        ("rest", {21: "v"}, "a wrong key was pressed"),
    ],
)
def test_a_tapping_trial_is_judged_by_its_keys(task, presses, reason):
    bench = bench_of("finger-tapping", blocks=1, trials=[{"task": task, "task_s": 3}])
    for at_s, key in presses.items():
        bench.until(at_s).runner.press(key)
    window = transcript_of(bench.until(100).events).windows[-1]
    assert (window.role, window.note) == (("void", reason) if reason else ("localizer", ""))
    assert [event.key for event in bench.events if isinstance(event, ev.KeyPressed)] == list(presses.values())


def test_a_break_lasts_until_the_space_bar_even_through_a_pause():
    bench = bench_of("finger-tapping", trials=[{"task": "rest", "task_s": 3}]).until(500)
    bench.runner.pause()
    bench.runner.resume()
    assert bench.until(900).runner.showing.in_break
    bench.runner.press("space")
    assert (bench.until(2000).onsets("localizer"), bench.runner.phase) == ([20, 920], Phase.IDLE)


def test_sums_have_their_digits_and_typed_results_are_marked():
    bench = bench_of("arithmetic", rest_s=0, cycles=1).until(3)
    first, second = map(int, bench.cues[-1].prompt.split(" + "))
    for key in ("7", "backspace", *str(first + second), "enter", "1", "enter"):
        bench.runner.press(key)
    replies = transcript_of(bench.until(130).events).replies
    assert 100 <= min(first, second) <= max(first, second) < 1000
    assert [reply.right for reply in replies[:3]] == [True, False, None]
    assert bench.cues[-1].prompt == "1:50"
    assert len(bench.until(243).cues[-1].prompt) == len("12 + 34")


def test_an_hour_of_slightly_late_cues_does_not_drift():
    bench = bench_of("apnoea", cycles=42)
    bench.delay_s = 0.015
    assert bench.until(4000).onsets("localizer")[-1] == pytest.approx(7.015 + 41 * 87)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ('use = "train"', 'use = "record"', "no earlier phase trains"),
        ('task = "left"', 'task = "foot"', "tasks.foot"),
        ("task_s = 3, count = 2", "task_s = 3, count = 30", "too many rest trials"),
        ("blocks = 2", "blocks = 100\ncycles = 100", "72 hours"),
        ('keys = ["v"', 'keys = ["F1"', "keys"),
    ],
)
def test_a_bad_study_names_its_fault(tmp_path, old, new, named):
    (tmp_path / "mine.toml").write_text(load_protocol("finger-tapping").toml.replace(old, new), encoding="utf-8")
    assert run_cli("schedule", tmp_path / "mine.toml").refused("mine.toml", named)
