"""The command line, the Python interface and the start script."""

import os
import subprocess
import sys

import pytest

import nirspeak
from helpers import ROOT, TAPPING, run_cli


def run(protocol, folder, *more, device="sim"):
    return run_cli(
        "run", protocol, "--device", device, "--out", folder, "--speed", "max", "--headless", "--json", *more
    )


def test_the_demo_answers_a_yes_no_and_a_four_choice_question():
    first, second = run_cli("demo", "--headless", "--json").lines
    assert first["answer"] == first["intended"] in ("Yes", "No")
    assert second["answer"] == second["intended"] in ("Music", "A visit", "The news", "Quiet")


def test_decode_gives_the_lines_that_were_printed_live(conversation):
    folder, live = conversation
    assert run_cli("decode", "--json", folder).lines == live
    assert [answer.answer for answer in nirspeak.decode(folder)] == [line["answer"] for line in live]


def test_another_decoder_makes_do_with_the_windows_that_were_shown(conversation):
    folder, live = conversation
    assert run_cli("decode", "--json", "--decoder", "kalman-glm", folder).lines[1]["leading"] == live[1]["intended"]
    assert run_cli("decode", "--json", "--decoder", "glm", folder).lines[0]["caveat"]


def test_text_output_says_that_it_is_simulated(conversation):
    assert all("[simulated]" in line for line in run_cli("decode", conversation[0]).out.splitlines())


@pytest.mark.parametrize("protocol", ["yes-no", "four-choice"])
def test_published_protocols_run_at_full_length(tmp_path, protocol):
    lines = run(protocol, tmp_path / "s").lines
    assert [line["answer"] for line in lines] == [line["intended"] for line in lines]
    assert lines[0]["decided_at"] == pytest.approx({"yes-no": 790, "four-choice": 727}[protocol], abs=3)


def test_a_silent_participant_is_asked_and_gets_no_answer(tmp_path):
    lines = run("bedside", tmp_path / "s", device="sim:silent").lines
    assert [(line["answer"], line["intended"], line["reason"]) for line in lines] == [
        (None, None, "calibration found no response")
    ] * 2


def test_questions_from_a_file(tmp_path):
    (tmp_path / "q.txt").write_text("Which? | =1+1 | <b>x</b> | 茶", encoding="utf-8")
    (line,) = run("bedside", tmp_path / "s", "--questions", tmp_path / "q.txt").lines
    assert line["answer"] == line["intended"] in ("=1+1", "<b>x</b>", "茶")


def test_a_question_that_does_not_fit_is_refused_before_anything_is_recorded(tmp_path):
    (tmp_path / "q.txt").write_text("Warm?")
    assert run("four-choice", tmp_path / "s", "--questions", tmp_path / "q.txt").refused("q.txt", "needs 4")
    assert not (tmp_path / "s").exists()


def test_a_replay_that_runs_out_in_mid_question(recordings, tmp_path):
    device = f"replay:{recordings / 'nirsport2/pretrain_1.snirf'}"
    lines = run("four-choice", tmp_path / "s", "--decoder", "glm", device=device).lines
    assert (len(lines), lines[1]["answer"], lines[1]["origin"]) == (2, None, "replayed")
    assert (lines[1]["reason"], lines[1]["reason_code"]) == ("the recording ended before the question did", "cut_short")


@pytest.mark.parametrize("speed", ["max", "200"])
def test_record_takes_the_seconds_asked_for(tmp_path, speed):
    assert run_cli("record", "--device", "sim", "--out", tmp_path / "s", "--seconds", 16, "--speed", speed).code == 0
    (info,) = run_cli("info", "--json", tmp_path / "s").lines
    assert (info["samples"], info["aux"], info["notes"]) == (125, ["ACCEL_X", "ACCEL_Y", "ACCEL_Z"], [])


def test_a_shuffled_calibration_does_worse(conversation):
    (figures,) = run_cli("score", "--json", conversation[0], "--permutations", 9).lines
    assert (figures["right"], figures["questions"]) == (2, 2)
    assert figures["permutation_p"] <= 0.3


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("record --device toaster --out OUT --seconds 1", ["toaster", "sim"]),
        ("record --device replay:none.snirf --out OUT --seconds 1", ["none.snirf"]),
        ("record --device sim --out OUT --seconds -1", ["--seconds", "above 0"]),
        ("record --device sim --out OUT --seconds 1 --speed fast", ["--speed"]),
        ("decode --decoder psychic OUT", ["psychic", "kalman-glm"]),
        ("export OUT --format snirf --out a.snirf", ["out", "no such file"]),
    ],
)
def test_bad_input_exits_2_with_cause_and_mend(tmp_path, arguments, words):
    assert run_cli(*(tmp_path / "out" if word == "OUT" else word for word in arguments.split())).refused(*words)
    assert not (tmp_path / "out").exists()


def test_a_missing_event_table_is_named(recordings):
    assert run_cli("decode", TAPPING).refused("tapping_events.tsv", "--events")


def test_help_imports_nothing_heavy():
    check = "import sys, nirspeak.cli.main; sys.exit(bool({'numpy', 'PySide6', 'pydantic'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
@pytest.mark.parametrize("command", [["-m", "nirspeak"], [ROOT / "packaging" / "start.py"]])
def test_without_a_display_it_offers_the_headless_demo(command):
    bare = {
        key: value for key, value in os.environ.items() if key not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    }
    done = subprocess.run([sys.executable, *command], env=bare, capture_output=True, text=True)
    assert (done.returncode, "demo --headless" in done.stderr) == (2, True)


def test_missing_libraries_get_the_exact_command_where_installing_is_not_allowed(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "packaging")
    import system_packages

    monkeypatch.setattr(system_packages.shutil, "which", lambda name: name == "dnf")
    monkeypatch.setattr(system_packages.os, "geteuid", lambda: 1000, raising=False)
    with pytest.raises(SystemExit, match=r"sudo dnf install -y libglvnd-egl$"):
        system_packages.install({"libEGL.so.1": system_packages.ALWAYS["libEGL.so.1"]})
