"""The participant's screen, in Qt and in PsychoPy."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
from PySide6.QtGui import QImage

from helpers import eventually
from nirspeak.cues.psychopy_screen import PROGRAM, PYTHON_VARIABLE, MonitorArea, PsychoPyScreen
from nirspeak.model.cue import Cue, CueKind
from nirspeak.ui.participant.cue_picture import digit_at, picture, save_picture

TEXTS = ["W" * 300, "A long option that goes on and on, " * 12, "هل تريد أن تستمع إلى الموسيقى الآن " * 4, "音楽" * 60]
needs_psychopy = pytest.mark.skipif(
    not (os.environ.get(PYTHON_VARIABLE) and shutil.which("Xvfb")), reason=f"it needs Xvfb and {PYTHON_VARIABLE}"
)


def lit(image):
    grey = image.convertToFormat(QImage.Format.Format_Grayscale8)
    return np.frombuffer(grey.constBits(), np.uint8).reshape(grey.height(), -1)[:, : grey.width()] > 60


@pytest.mark.parametrize("text", TEXTS, ids=range(len(TEXTS)))
@pytest.mark.parametrize("size", [(1920, 1080), (800, 1280), (3840, 2160)], ids=str)
def test_long_cues_fit_and_stay_large(qapp, text, size):
    rows, columns = np.nonzero(lit(picture(Cue(CueKind.TASK, text), *size)))
    top, bottom, left, right = (
        rows.min() / size[1],
        rows.max() / size[1],
        columns.min() / size[0],
        columns.max() / size[0],
    )
    assert 0.19 < top < bottom < 0.53 and 0.055 < left < right < 0.945
    assert bottom - top > 0.15 and right - left > 0.5


def test_a_click_on_the_key_gives_its_digit():
    cue = Cue(CueKind.TASK, "", legend=tuple("abcdefghi"))
    assert [digit_at(cue, *at) for at in ((0.06, 0.1), (0.5, 0.3), (0.94, 0.1), (0.5, 0.6))] == ["1", "5", "9", None]


def test_a_missing_psychopy_says_how_to_get_it(qapp, monkeypatch, tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path], check=True)
    monkeypatch.setenv(PYTHON_VARIABLE, str(tmp_path / ("Scripts" if os.name == "nt" else "bin") / "python"))
    with contextlib.closing(PsychoPyScreen(None, save_picture, print)) as screen:
        eventually(lambda: "pip install" in screen.trouble)


STAND_IN = """
import json, runpy, sys
from types import SimpleNamespace as Thing
import numpy as np
screens, retina = json.loads(sys.argv[2])
screens = [Thing(x=x, y=y, width=w, height=h) for x, y, w, h in screens]
def Window(size, screen, **_):
    pixels = np.array([screens[screen].width, screens[screen].height]) * (1 + retina)
    handle = Thing(dispatch_events=lambda: None)
    return Thing(size=pixels, useRetina=retina, winHandle=handle, screen=screen, close=lambda: None)
def ImageStim(window, size, **_):
    print(json.dumps([window.screen, size.tolist()]), file=sys.stderr)
sys.modules |= {
    "psychopy": Thing(visual=Thing(Window=Window, ImageStim=ImageStim)),
    "pyglet.window": Thing(key=None),
    "pyglet.canvas": Thing(get_display=lambda: Thing(get_screens=lambda: screens)),
}
runpy.run_path(sys.argv[3], run_name="__main__")
"""
LAPTOP = (0, 0, 1920, 1080)


def with_stand_in(monitor, screens, retina=False):
    """What our side of PsychoPy tells, and which screen and picture size it asks PsychoPy for."""
    command = [sys.executable, "-c", STAND_IN, json.dumps(monitor), json.dumps([screens, retina]), PROGRAM]
    done = subprocess.run(command, input="", capture_output=True, text=True, check=True)
    return json.loads(done.stdout), json.loads(done.stderr or "null")


def test_psychopy_finds_a_scaled_monitor_by_its_place_and_never_takes_another():
    monitor = MonitorArea(-2560, 0, 1707, 960, 1.5)  # Windows at 150%; Qt would call it number 1
    assert with_stand_in(monitor, [(-2560, 0, 2560, 1440), LAPTOP]) == ({"size": [2560, 1440]}, [0, [2560, 1440]])
    assert with_stand_in(monitor, [LAPTOP]) == ({"no_monitor": True}, None)


def test_on_a_retina_screen_the_picture_has_every_pixel_and_the_windows_size():
    told, asked = with_stand_in(MonitorArea(1920, 0, 1440, 900, 2.0), [LAPTOP, (1920, 0, 1440, 900)], retina=True)
    assert (told, asked) == ({"size": [2880, 1800]}, [1, [1440, 900]])


@pytest.fixture
def framebuffer(tmp_path, monkeypatch):
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "640x480x24", "-nolisten", "tcp", "-fbdir", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        monkeypatch.setenv("DISPLAY", f":{server.stdout.readline().strip()}")
        monkeypatch.setenv("HOME", str(tmp_path))
        yield lambda: np.frombuffer((tmp_path / "Xvfb_screen0").read_bytes()[-640 * 480 * 4 :], np.uint8).reshape(
            480, 640, 4
        )
        server.terminate()


@needs_psychopy
def test_psychopy_shows_the_same_pictures_and_reports_each_flip(qapp, framebuffer):
    with contextlib.closing(PsychoPyScreen(MonitorArea(0, 0, 640, 480), save_picture, print)) as screen:
        eventually(lambda: "starting" not in (screen.trouble or ""))
        assert not screen.trouble
        for text in ("Tea", "Água"):
            cue, flips_s, asked_s = Cue(CueKind.TASK, text, "A hint"), [], time.perf_counter()
            screen.expect(cue)
            screen.present(cue, lambda ago_s, flips_s=flips_s: flips_s.append(time.perf_counter() - ago_s))
            assert asked_s < eventually(lambda flips_s=flips_s: flips_s)[0] < time.perf_counter()
            wanted = lit(picture(cue, 640, 480))
            eventually(lambda wanted=wanted: ((framebuffer()[:, :, 1] > 60) != wanted).sum() < 0.05 * wanted.sum(), 20)
        screen._process.kill()
        assert "has closed" in eventually(lambda: screen.trouble)
