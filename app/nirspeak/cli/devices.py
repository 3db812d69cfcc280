"""`devices`, and the device options that several commands share."""

import json
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from nirspeak.cues import catalogue as outputs
from nirspeak.devices.base import Device
from nirspeak.devices.catalogue import KINDS, REPLAY
from nirspeak.devices.kind import DeviceKind
from nirspeak.devices.lsl.library import keep_local
from nirspeak.model.errors import InputError
from nirspeak.model.options import DeviceOptions
from nirspeak.storage.open import open_device
from nirspeak.storage.people.preferences import Preferences


def list_devices(options: Namespace) -> None:
    """Print each kind of device with those of it that are in reach, and then the cue outputs."""
    if Preferences.load().lsl_local:
        keep_local()
    with ThreadPoolExecutor() as pool:
        devices = list(pool.map(_looked_for, KINDS.values()))
    devices.append({"spec": f"{REPLAY}:FILE", "title": "A recording, replayed", "found": [], "trouble": None})
    cues = [{"sense": kind.sense, "title": kind.title} for kind in outputs.KINDS]
    if options.json:
        print(json.dumps({"devices": devices, "cue_outputs": cues}))
        return
    for device in devices:
        print(f"{device['spec']:18}{device['title']}")
        for line in filter(None, [*device["found"], device["trouble"]]):
            print(f"    {line}")
    print("\nCue outputs, which are chosen in the window under “Set up”:")
    for cue in cues:
        print(f"{cue['sense'] or 'other equipment':18}{cue['title']}")


def _looked_for(kind: DeviceKind) -> dict[str, Any]:
    entry: dict[str, Any] = {"spec": kind.form, "title": kind.title, "found": [], "trouble": None}
    try:
        return entry | {"found": [kind.spec(which) for which in (kind.find or kind.choices)()]}
    except InputError as error:
        return entry | {"trouble": str(error)}


def device_from(options: Namespace) -> Device:
    """Open the device that a command's options describe."""
    if options.lsl_local or Preferences.load().lsl_local:
        keep_local()
    chosen = DeviceOptions(options.seed, options.length_unit, options.montage, dict(options.set))
    device = open_device(options.device, chosen)
    if not device.paced and options.speed != 1:
        device.close()
        raise InputError("A real device cannot be sped up. Leave out --speed.")
    return device
