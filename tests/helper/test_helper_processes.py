"""Helper processes: their shared samples, their work, and their lives."""

import os
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from nirspeak.model.errors import InputError
from nirspeak.model.progress import Cancelled, unwatched
from nirspeak.model.stream import Block
from nirspeak.system.helper.process import MOST_DEATHS, Helper, KeptHelper
from nirspeak.system.helper.shared_samples import SharedSamples
from nirspeak.system.helper.work import WorkFailed, WorkProcess

APP = """
import time
from nirspeak.system.helper.process import Helper
from nirspeak.system.helper.work import WorkProcess
from test_helper_processes import hang
idle = Helper("ui.participant.process", print, print)
WorkProcess().run(hang, lambda share: share and (print("at work", flush=True), time.sleep(600)))
"""


def block(number):
    return Block(np.arange(2.0) + number, np.full((2, 3, 2), number, np.float32), np.empty((2, 0)))


def hang(progress):
    progress(0.5)
    threading.Event().wait()


def die(progress):
    os._exit(1)


def fail(error, progress):
    raise error


def write_endlessly(path, progress):
    try:
        path.write_text("half")
        while True:
            progress(0.5)
    finally:
        path.unlink()


@pytest.fixture
def work(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(Path(__file__).parent), *sys.path]))
    process = WorkProcess()
    yield process
    process.rest()


def test_samples_come_out_as_they_went_in_or_not_at_all():
    ring = SharedSamples(size=200)
    tickets = [ring.put(block(number)) for number in range(8)]
    found = [ring.get(ticket) for ticket in tickets]
    assert found[:5] == [None] * 5 and ring.put(Block.join([block(0)] * 4)) is None
    for number in (5, 6, 7):
        assert found[number].values.dtype == np.float32 and (found[number].values == number).all()
        assert found[number].times_s.tolist() == [number, number + 1]
    ring.close()


def test_work_is_refused_fails_dies_or_is_cancelled_and_the_next_is_done(work, tmp_path):
    def cancel(share):
        if share:
            raise Cancelled

    with pytest.raises(InputError, match="Choose another"):
        work.run(partial(fail, InputError("Choose another.")), unwatched)
    with pytest.raises(WorkFailed, match="KeyError"):
        work.run(partial(fail, KeyError()), unwatched)
    with pytest.raises(InputError, match="stopped unexpectedly"):
        work.run(die, unwatched)
    with pytest.raises(Cancelled):
        work.run(partial(write_endlessly, tmp_path / "out"), cancel)
    assert not (tmp_path / "out").exists() and work.run(callable, unwatched) is True


def test_a_helper_that_keeps_dying_is_given_up():
    deaths = threading.Semaphore(0)
    kept = KeptHelper(lambda died: Helper("missing", print, died), deaths.release)
    kept.wake()
    assert all(deaths.acquire(timeout=60) for _ in range(MOST_DEATHS))
    assert kept.given_up and kept.pid is None
    for thread in threading.enumerate():
        if thread.name.startswith("nirspeak-"):
            thread.join()


def test_no_helper_outlives_an_app_that_is_killed(work):
    """They share the app's standard error, which therefore ends only when the last of them has."""
    with subprocess.Popen([sys.executable, "-c", APP], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as app:
        assert app.stdout.readline().strip() == b"at work"
        app.kill()
        assert b"Traceback" not in app.communicate(timeout=60)[1]
