"""`run`, `record` and `demo`."""

import math
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from nirspeak.cli.answers import print_answer, settings_changes
from nirspeak.cli.devices import device_from
from nirspeak.cli.window import require_display
from nirspeak.cues.output import Follower
from nirspeak.devices.base import Device
from nirspeak.devices.lsl.markers import MarkerOutlets
from nirspeak.model.clock import RunningClock, SteppedClock
from nirspeak.model.errors import InputError, naming
from nirspeak.model.recording import Origin
from nirspeak.model.settings import Settings
from nirspeak.protocol.files import load_protocol, load_questions
from nirspeak.protocol.spec import DEFAULT_PROTOCOL
from nirspeak.session import wording
from nirspeak.session.agenda import Agenda
from nirspeak.session.engine import STEP_S, Engine
from nirspeak.session.open import open_device
from nirspeak.session.preferences import Preferences
from nirspeak.session.stored import StoredSession
from nirspeak.session.transcript import Transcript


def run(options: Namespace) -> None:
    protocol, settings = load_protocol(options.protocol), Settings(**settings_changes(options))
    samples = [sample.question for sample in protocol.samples]
    questions = load_questions(options.questions) if options.questions else samples
    with naming(options.questions or options.protocol):
        agenda = Agenda(protocol, settings, questions, options.seed if options.check else None)
    if not options.headless:
        require_display()
        if options.check:
            raise InputError("--check is for headless runs. In the window, press “Run a known-answer check”.")
    device = device_from(options)
    marking = options.lsl_markers or options.lsl_answers or options.device.startswith("lsl:")
    followers = [MarkerOutlets(options.lsl_answers)] if marking else []
    if options.headless:
        _converse(agenda, device, options.out, options.speed, options.json, followers)
        return
    from nirspeak.ui.app import run_window

    run_window(lambda window: window.prepare(device, options.out, options.speed, agenda, followers))
    transcript = StoredSession(options.out).transcript
    for entry in transcript.entries:
        print_answer(options.out, device.stream.origin, entry, transcript, options.json)


def demo(options: Namespace) -> None:
    if not options.headless:
        require_display()
        from nirspeak.ui.app import run_window

        run_window(lambda window: window.start_demo())
        return
    protocol = load_protocol(DEFAULT_PROTOCOL)
    agenda = Agenda(protocol, Settings(), [sample.question for sample in protocol.samples])
    folder = Preferences.load().new_session_folder(Origin.SIMULATED)
    _converse(agenda, open_device("sim"), folder, math.inf, options.json)


def record(options: Namespace) -> None:
    with _session(device_from(options), options.out, options.speed, quiet=False) as engine:
        engine.end_at(options.seconds)
        while not ((snapshot := engine.snapshot()).finished or snapshot.problem):
            engine.step(STEP_S)


@contextmanager
def _session(
    device: Device, folder: Path, speed: float, quiet: bool, followers: Sequence[Follower] = ()
) -> Iterator[Engine]:
    """Closes the session properly on every way out, Ctrl+C and a polite kill included."""
    engine = Engine(device, folder, SteppedClock() if math.isinf(speed) else RunningClock(speed), followers=followers)
    for note in device.notes:
        print(note, file=sys.stderr)
    if banner := wording.BANNERS.get(device.stream.origin):
        print(banner, file=sys.stderr if quiet else sys.stdout, flush=True)
    try:
        engine.start()
        yield engine
    finally:
        engine.close()
        print(f"The session is in {folder}", file=sys.stderr if quiet else sys.stdout)
    if problem := engine.snapshot().problem:
        raise InputError(problem)


def _converse(
    agenda: Agenda, device: Device, folder: Path, speed: float, as_json: bool, followers: Sequence[Follower] = ()
) -> None:
    told: set[object] = set()

    def tell(transcript: Transcript) -> None:
        news = (
            [f"Calibration: {transcript.verdict.readiness}. {transcript.verdict.advice}"] if transcript.verdict else []
        )
        for entry in transcript.entries:
            if entry.answer and entry.name not in told:
                told.add(entry.name)
                print_answer(folder, device.stream.origin, entry, transcript, as_json)
        for line in [*news, *(wording.check_line(check) for check in transcript.checks if check.complete)]:
            if line not in told:
                told.add(line)
                print(line, file=sys.stderr if as_json else sys.stdout, flush=True)

    with _session(device, folder, speed, as_json, followers) as engine:
        snapshot = engine.snapshot()
        while agenda.advance(engine):
            engine.step()
            was_lost, snapshot = snapshot.lost, engine.snapshot()
            if snapshot.lost != was_lost:
                print(wording.DEVICE_LOST if snapshot.lost else wording.DEVICE_BACK, file=sys.stderr, flush=True)
            tell(snapshot.transcript)
        engine.close()
        tell(engine.snapshot().transcript)
    if agenda.questions:
        print(f"The samples ran out with {len(agenda.questions)} questions not asked.", file=sys.stderr)
