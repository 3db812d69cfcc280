"""The figures that are worked out after the fact, and the Review page."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFileDialog, QMessageBox

from helpers import FOUR, TAPPING, simulate
from nirspeak.model import events as ev
from nirspeak.model.recording import Marker
from nirspeak.review.analysis import examination, significance
from nirspeak.review.analysis.averages import averages
from nirspeak.review.analysis.examination import examine
from nirspeak.review.export import catalogue
from nirspeak.storage.open import open_with_events


def examined(recording):
    events = [ev.WindowShown(window, at_s=window.onset_s) for window in FOUR]
    return examine(replace(recording, events=events))


def found_pairs(found):
    p = significance.t_to_p(found.activation.t["draw"][:, 0], found.activation.freedom)
    return significance.discoveries(p, found.long).sum()


def test_an_average_has_the_planted_size_and_its_interval_covers_it():
    rng, times_s = np.random.default_rng(0), np.arange(0, 3000, 0.2)
    cues = [Marker("ab"[k % 2], 20 + 40 * k, 10) for k in range(74)] + [Marker("a", 2995, 10)]
    signal = sum((cue.name == "a") * 2.0 * ((times_s > cue.onset_s) & (times_s < cue.onset_s + 10)) for cue in cues)
    a, b = averages(times_s, (signal + 5 + rng.normal(0, 1, len(times_s)))[:, None], cues)
    during = (a.times_s > 2) & (a.times_s < 8)
    assert (a.trials, b.trials, a.mean[during].mean()) == (37, 37, pytest.approx(2, abs=0.15))
    assert 0.85 < np.mean(np.abs(b.mean) < b.margin) <= 1 and 0.08 < b.margin[during].mean() < 0.18


def test_false_discoveries_are_controlled_and_true_ones_kept():
    assert sum(found_pairs(examined(simulate(FOUR, None, seed, 0.0))) > 0 for seed in range(20)) <= 3
    assert found_pairs(examined(simulate(FOUR, None, 0, 3.0))) >= 3


def test_the_arch_metric_sums_what_rises_above_15_to_20_mm():
    distances_mm, r_squared = (
        np.array([16, 19, 22, 27, 28, 33, 57, 61]),
        np.array([0.1, 0.3, 0.1, 0.5, 0.9, 0.8, 0.3, 0.9]),
    )
    means = significance.binned_means(r_squared, distances_mm != 33, distances_mm)
    assert significance.arch_metric(means) == pytest.approx(0.5 + 0.1)


def test_a_recording_too_large_to_hold_is_averaged_down_and_says_the_same(conversation, monkeypatch):
    whole = examine(open_with_events(conversation[0]))
    monkeypatch.setattr(examination, "MOST_VALUES", 60_000)
    coarse = examine(open_with_events(conversation[0]))
    assert len(coarse.frames) <= len(whole.frames) / 3 + 1 and coarse.fit.tally == whole.fit.tally
    assert np.corrcoef(*(each.activation.t["draw"][whole.long, 0] for each in (whole, coarse)))[0, 1] > 0.9


def test_every_view_of_someone_elses_recording_draws_or_says_why_not(operator, recordings):
    page, said = operator.window.review_page, {}
    operator.window.review(TAPPING)
    for title in page.views:
        view = operator.look_at(title)
        said[title] = page.notice.text() or (view.summary.text() if hasattr(view, "summary") else "")
        assert page.notice.text() or not hasattr(view, "picture") or view.picture.pixmap().width() > 500
    assert not operator.window.message.isVisible()
    assert "arch metric" in said["R² and distance"] and "Cardiac power" in said["Kalman regression"]
    assert "no times of flight" in said["Time of flight"] and "no participant" in said["Across days"]
    view = operator.look_at("Where it responded")
    first = view.picture.pixmap().toImage()
    view.contrast.setCurrentText("LEFT − RIGHT")
    view.contrast.activated.emit(0)
    operator.settle()
    assert view.contrast.currentText() == "LEFT − RIGHT" and view.picture.pixmap().toImage() != first


def test_a_past_session_is_listed_replayed_and_its_plots_saved(operator, conversation, qtbot, tmp_path, monkeypatch):
    (folder, (_, last)), page = conversation, operator.window.review_page
    operator.controller.remember(sessions=str(folder.parent))
    operator.window.go_to(page)
    assert "Choose an earlier session" in page.notice.text()
    operator.choose(page.sessions, str(folder))
    traces = operator.look_at("Traces and replay")
    traces.go_to(last["decided_at"] + 0.5)
    assert f"What would you like now? Answer: {last['answer']} (" in traces.now.text()
    traces.speed.setValue(5000)
    operator.click(traces.play_button)
    qtbot.waitUntil(lambda: traces.play_button.text() == "Play")
    assert traces.place.value() == traces.place.maximum()
    for view, name in ((traces, "a.svg"), (None, "b.png")):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, name=name: (str(tmp_path / name), ""))
        operator.click((view or operator.look_at("Average response")).save_button)
        operator.settle()
    assert "SIMULATED" in (tmp_path / "a.svg").read_text("utf-8") and QImage(str(tmp_path / "b.png")).width() == 2400


def test_a_participants_days(operator):
    operator.click(operator.window.connect_page.participant.new_button)
    operator.calibrate()
    operator.click(operator.window.side_panel.disconnect_button)
    assert ": 1. The best pairs were last S" in operator.look_at("Across days").summary.text()


@pytest.mark.parametrize("how", ["cancel", "close"])
def test_an_export_that_is_cancelled_or_closed_on_leaves_nothing(operator, conversation, tmp_path, monkeypatch, how):
    def endless(source, path, choices, batch, progress):
        batch.text(path, "half")
        while True:
            progress(0.5)

    window = operator.window
    monkeypatch.setitem(catalogue.WRITERS, "report", endless)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "out" / "r"), ""))
    window.review(conversation[0])
    operator.settle()
    operator.click(window.review_page.export_button)
    operator.click(window.review_page.dialog.go_button)
    operator.qtbot.waitUntil(lambda: window.status_bar.progress.value() == 50)
    if how == "cancel":
        operator.click(window.status_bar.cancel_button)
        operator.settle()
    else:
        asked = []
        monkeypatch.setattr(
            QMessageBox, "question", lambda *words: asked.append(words[2]) or QMessageBox.StandardButton.Yes
        )
        assert window.close() and "export is not finished" in asked[0]
    assert not (tmp_path / "out").exists() and not window.review_page.done
