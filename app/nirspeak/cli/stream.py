"""`stream` and `emulate`: being a device for another program."""

import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import closing, suppress

from nirspeak.cli.devices import device_from
from nirspeak.devices.base import Device
from nirspeak.devices.lsl.markers import CueInlet
from nirspeak.devices.lsl.outlet import MANNERS, Outlet
from nirspeak.devices.ninjanirs.emulator import NinjaEmulator
from nirspeak.devices.sim.simulator import Simulator
from nirspeak.live.warm_up import load_libraries
from nirspeak.model.errors import InputError
from nirspeak.model.stream import Kind
from nirspeak.system.clock import RunningClock

PAUSE_S = 0.005


def stream(options: Namespace) -> None:
    if options.speed == float("inf"):
        raise InputError("A stream runs on the real clock. Give --speed a number.")
    with closing(device_from(options)) as device:
        _publish(device, options, "xdf")


def emulate(options: Namespace) -> None:
    if options.emulated != "ninjanirs":
        with closing(device_from(options)) as device:
            if device.stream.kind is not Kind.INTENSITY:
                raise InputError("Vendors' programs are emulated from light levels. Choose a device that sends them.")
            _publish(device, options, options.emulated)
        return
    with closing(NinjaEmulator(options.seed)) as emulator:
        _announce(f"Emulating ninjaNIRS with simulated data. Connect to ninjanirs:{emulator.port}")
        _serve(emulator.simulator, options, emulator.serve, hear_cues=False)


def _publish(device: Device, options: Namespace, manner: str) -> None:
    outlet = Outlet(device.stream, MANNERS[manner](device.stream), options.name, options.speed)

    def send(now_s: float) -> None:
        if block := device.read(now_s):
            outlet.push(block, now_s)

    _announce(f"Sending {device.stream.origin} data. Connect to lsl:{outlet.name}")
    _serve(device, options, send, hear_cues=True)


def _announce(line: str) -> None:
    """Not before the simulator's libraries have loaded: on a slow computer, whoever connects would give up."""
    load_libraries()
    print(line, flush=True)


def _serve(device: Device, options: Namespace, send: Callable[[float], None], hear_cues: bool) -> None:
    """Until Ctrl+C. A simulated participant follows any session's cue markers, and always means the first option."""
    participant = device.participant if hear_cues and isinstance(device, Simulator) else None
    inlet = CueInlet() if participant else None
    if participant:
        participant.consider(("1",))
    clock = RunningClock(options.speed)
    clock.start(device.start())
    with suppress(KeyboardInterrupt):
        while not device.finished and clock.now_s() < (options.seconds or float("inf")):
            send(clock.now_s())
            if participant and inlet:
                for cue in inlet.cues():
                    participant.hear(cue, clock.now_s())
            time.sleep(PAUSE_S)
        time.sleep(0.5)  # for the last samples to leave
