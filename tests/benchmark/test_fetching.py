"""`nirspeak fetch`, against a server on loopback. Every call names that server, so none leaves this computer."""

import hashlib
import http.server
import os
import shutil
import subprocess
import sys
import threading
import urllib.parse

import h5py
import numpy as np
import pytest

from helpers import ROOT, run_cli
from nirspeak.cli.benchmarks.recordings.catalogue import TAPPING, PublicFile, find_recordings, public_files

SMALL = [
    PublicFile(f"set/{name}", "owner/set", "abc", f"some data/{name}", hashlib.sha256(data).hexdigest(), "A lab", "MIT")
    for name, data in (("one", b"1"), ("two", b"2"))
]


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        data = self.server.files.get(urllib.parse.unquote(self.path))
        self.send_response(404 if data is None else 200)
        self.end_headers()
        self.wfile.write(data or b"")

    def log_message(self, *arguments):
        pass


class Mirror(http.server.HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.files, self.asked = {}, []

    def offer(self, file, data):
        self.files[f"/{file.repository}/{file.commit}/{file.path}"] = data

    def fetch(self):
        return run_cli("fetch", "--mirror", f"http://127.0.0.1:{self.server_port}")


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NIRSPEAK_RECORDINGS", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def mirror(cache, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with Mirror() as server:
        monkeypatch.setattr("nirspeak.cli.fetch.GITHUB", f"http://127.0.0.1:{server.server_port}/not-github")
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


@pytest.fixture
def small(mirror, monkeypatch):
    monkeypatch.setattr("nirspeak.cli.fetch.public_files", lambda: SMALL)
    mirror.offer(SMALL[0], b"1")
    return mirror


def datasets(path):
    with h5py.File(path) as file:
        names = []
        file.visit(names.append)
        return {name: file[name][()] for name in names if isinstance(file[name], h5py.Dataset)}


def test_everything_is_fetched_credited_and_derived(recordings, mirror, cache, tmp_path):
    for file in public_files():
        mirror.offer(file, (recordings / file.name).read_bytes())
    assert find_recordings(tmp_path / "clone") is None
    done = mirror.fetch()
    assert done.code == 0, done.err
    assert find_recordings(tmp_path / "clone") == cache
    for text in (done.out, (cache / "CREDITS.md").read_text()):
        assert "| nirsport2 | Esben Kran | MIT | esbenkc/fnirs-bci |" in text
    derived, expected = datasets(cache / TAPPING), datasets(recordings / TAPPING)
    assert derived.keys() == expected.keys()
    for name, values in expected.items():
        if isinstance(values, bytes):
            assert derived[name] == values
        else:
            np.testing.assert_allclose(derived[name], values, rtol=1e-12, strict=True, err_msg=name)
    assert derived["nirs/data1/dataTimeSeries"].shape == (10079, 36)
    assert derived["nirs/stim1/data"][0] == pytest.approx([13.7334101, 7, 1])
    shutil.rmtree(cache / "mendi")
    assert find_recordings(tmp_path / "clone") is None


def test_a_broken_fetch_goes_on_where_it_stopped(small, cache):
    done = small.fetch()
    assert done.code == 2 and "data/two could not be fetched: Not Found" in done.err
    small.offer(SMALL[1], b"2")
    small.asked.clear()
    assert small.fetch().code == 0
    assert small.asked == ["/owner/set/abc/some%20data/two"]
    (cache / "set" / "one").write_bytes(b"damaged")
    assert small.fetch().code == 0
    assert (cache / "set" / "one").read_bytes() == b"1"


def test_a_file_with_the_wrong_checksum_is_not_kept(small, cache):
    small.offer(SMALL[1], b"<html>Please log in</html>")
    done = small.fetch()
    assert done.code == 2 and "wrong checksum" in done.err
    assert [path.name for path in (cache / "set").iterdir()] == ["one"]


def test_a_cache_that_cannot_be_written_is_named(small, cache):
    cache.write_text("a file is in the way")
    assert small.fetch().refused(cache, "cannot be written")


@pytest.mark.parametrize(("ci", "outcome"), [("true", "1 error"), ("", "1 skipped")])
def test_missing_recordings_fail_only_under_ci(cache, tmp_path, ci, outcome):
    tests = tmp_path / "clone" / "tests"
    tests.mkdir(parents=True)
    for name in ("conftest.py", "helpers.py", "at_the_machine.py"):
        shutil.copy(ROOT / "tests" / name, tests)
    (tests / "test_one.py").write_text("def test_it(recordings): assert recordings.is_dir()")
    environment = os.environ | {"CI": ci, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run([sys.executable, "-m", "pytest", "-ra"], cwd=tests, env=environment, capture_output=True)
    assert outcome in done.stdout.decode() and "nirspeak fetch" in done.stdout.decode()
