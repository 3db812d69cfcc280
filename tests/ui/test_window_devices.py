"""Finding, mapping and fitting devices in the window."""

import subprocess
import sys
import time

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QFileDialog, QTableWidgetItem

from helpers import collect, eventually, sending, unique
from nirspeak.devices.lsl.column_maps import recall_map
from nirspeak.formats.streams.columns import Header
from nirspeak.storage.open import open_device
from nirspeak.ui.pages.connect.column_dialog import ColumnDialog

CAPTURE = "cortivision-tapping/sub-001_ses-001_task-fingertapping"
PLAY_CAPTURE = """
import sys, time, pylsl, pyxdf
raw = next(s for s in pyxdf.load_xdf(sys.argv[1])[0] if s["info"]["name"][0].endswith("RAW"))
outlet = pylsl.StreamOutlet(pylsl.StreamInfo(sys.argv[2], "NIRS", 42, float(raw["info"]["nominal_srate"][0])))
print(flush=True)
began = pylsl.local_clock()
for at, row in zip(raw["time_stamps"][:1500] - raw["time_stamps"][0] + began, raw["time_series"]):
    time.sleep(max(0, at - pylsl.local_clock()))
    outlet.push_sample(row, at + 1000)
"""


def test_the_cortivision_capture_is_found_mapped_and_remembered(operator, qtbot, recordings, monkeypatch):
    """It is sent as it was captured: no metadata and a wrong rate. Its clock is also set 1,000 s off."""
    name, page = unique("Photon"), operator.window.connect_page
    command = [sys.executable, "-c", PLAY_CAPTURE, recordings / f"{CAPTURE}_recording.xdf", name]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as player:
        try:
            player.stdout.readline()
            operator.choose(page.source, "lsl")
            qtbot.waitUntil(lambda: page.device.which.findText(name) >= 0, timeout=60_000)
            page.device.which.setCurrentText(name)
            began_s = time.perf_counter()
            operator.click(page.connect_button)
            qtbot.waitUntil(lambda: page.device.dialog is not None, timeout=60_000)
            monkeypatch.setattr(
                QFileDialog, "getOpenFileName", lambda *_: (str(recordings / f"{CAPTURE}_nirs.json"), "")
            )
            operator.click(page.device.dialog.fill_button)
            operator.click(page.device.dialog.save_button)
            qtbot.waitUntil(lambda: operator.controller.live, timeout=60_000)
            device = operator.controller.engine.device
            assert 0 <= collect(device, 3).times_s[-1] < time.perf_counter() - began_s
        finally:
            player.kill()
    eventually(lambda: device.trouble)
    assert (len(device.stream.montage.pairs), device.stream.montage.short.sum()) == (18, 2)
    assert device.stream.rate_hz == pytest.approx(9.13, rel=0.03)
    assert len(recall_map(Header(name, 42)).channels) == 36
    operator.watch(until=lambda: operator.controller.snapshot.lost)
    assert "stopped sending" in operator.window.message.text.text()


def test_columns_can_be_typed_and_a_bad_row_is_named(operator):
    dialog = ColumnDialog(operator.window, Header("Home-made", 3))
    dialog.open()
    for at, cells in enumerate([("S1", "D1", "760", "30"), ("1", "1", "red", "30"), ("", "", "", "", "ACCEL_X")]):
        for place, text in enumerate(cells):
            dialog.table.setItem(at, place, QTableWidgetItem(text))
    operator.click(dialog.save_button)
    assert dialog.error.text().startswith("Row 2")
    dialog.table.item(1, 2).setText("850")
    operator.click(dialog.save_button)
    assert recall_map(Header("home-made", 3)).layout().aux == {"ACCEL_X": 2}


def test_oxysofts_distances_are_asked_for_once_in_a_table_that_is_filled_in(operator, qtbot):
    page, cap = operator.window.connect_page, open_device("sim").stream.montage
    with sending("emulate", "oxysoft", "--name", unique("Brite")) as (_, spec):
        operator.choose(page.source, "lsl")
        page.device.show_device(spec, None)
        operator.click(page.connect_button)
        qtbot.waitUntil(lambda: page.device.dialog is not None, timeout=60_000)
        dialog = page.device.dialog
        assert [dialog.table.item(1, k).text() for k in range(4)] == ["1", "1", "850", "30.00"]
        for pair in np.flatnonzero(cap.short):
            dialog.table.item(2 * pair, 3).setText("10")
        operator.click(dialog.save_button)
        qtbot.waitUntil(lambda: operator.controller.live, timeout=60_000)
        device = operator.controller.engine.device
        density = np.median(collect(device, 2).values, axis=0)
    assert device.stream.montage.short.tolist() == cap.short.tolist()
    assert np.median(density / -np.log(np.abs(open_device("sim").read(1).values[0]))) == pytest.approx(1, abs=0.05)


def test_the_haystack_filters_describes_and_leaves_out(operator, qtbot):
    page, panel = operator.window.fit_page, operator.window.fit_page.haystack
    operator.click(operator.window.connect_page.connect_button)
    operator.watch(20)

    def lines():
        return sum(len(group) for _, group in panel.plot.marks.groups)

    panel.nearest.setValue(20)
    assert lines() == 23
    panel.top.setValue(50)
    assert lines() == 12
    panel.top.setValue(100)
    pair = operator.controller.engine.device.stream.montage.names.index("S3-D5")
    at = panel.plot.item.getViewBox().mapViewToScene(QPointF(*np.mean(panel.plot.ends_mm[pair], axis=0)))
    panel.plot.canvas.scene().sigMouseMoved.emit(at)
    assert panel.details.text().startswith("S3-D5, ")
    qtbot.mouseClick(panel.plot.canvas.viewport(), Qt.MouseButton.LeftButton, pos=panel.plot.canvas.mapFromScene(at))
    operator.watch(4)
    operator.click(page.leave_button)
    operator.watch(4)
    assert (operator.transcript.left_out, lines(), page.leave_button.text()) == ({"S3-D5"}, 22, "Use again")
