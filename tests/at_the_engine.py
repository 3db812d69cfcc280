"""Driving an engine on a stepped clock."""

from nirspeak.conversation.commands.calibrate import RunProtocol
from nirspeak.conversation.status import Phase
from nirspeak.model.settings import Settings
from nirspeak.protocol.files import load_protocol


def wait(engine, seconds=None):
    end_s = engine.clock.now_s() + (seconds or 5000)
    while engine.clock.now_s() < end_s and (seconds or engine.snapshot().run.phase is not Phase.IDLE):
        engine.step()
    return engine.snapshot().transcript


def calibrated(engine):
    engine.run(RunProtocol(load_protocol("bedside"), Settings()))
    return wait(engine)


def story(transcript):
    return [(entry.answer, entry.checked, entry.intended) for entry in transcript.entries]
