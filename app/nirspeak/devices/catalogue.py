"""Opening a device by its name on the command line."""

import threading

from nirspeak.devices.base import Device
from nirspeak.devices.ble import mendi
from nirspeak.devices.ble.patch import PatchLink
from nirspeak.devices.ble.profile import load_profile
from nirspeak.devices.live import LiveDevice
from nirspeak.devices.lsl import link as lsl
from nirspeak.devices.ninjanirs import link as ninjanirs
from nirspeak.devices.sim import time_domain
from nirspeak.devices.sim.catalogue import SIMULATED
from nirspeak.model.errors import InputError
from nirspeak.model.options import DeviceOptions, Setting

FORMS = "replay:FILE, lsl:STREAM_NAME, ninjanirs:PORT, mendi[:ADDRESS], ble:PROFILE_FILE"


def settings_of(spec: str) -> tuple[Setting, ...]:
    scheme, _, rest = spec.partition(":")
    if spec.startswith("sim:time-domain"):
        return time_domain.SETTINGS
    if scheme == "ble" and rest:
        return load_profile(rest).settings
    return {"lsl": lsl.SETTINGS, "ninjanirs": ninjanirs.SETTINGS, "mendi": mendi.SETTINGS}.get(scheme, ())


def connect(spec: str, options: DeviceOptions, cancelled: threading.Event | None = None) -> Device:
    """Any device but a replay. For hardware, it returns once samples flow."""
    if spec in SIMULATED:
        return SIMULATED[spec].build(options)
    scheme, _, rest = spec.partition(":")
    if scheme in ("mendi", "ble") and options.montage:
        raise InputError("This device's geometry is fixed by its settings or its profile. Leave the montage out.")
    if scheme == "mendi":
        return LiveDevice(mendi.MendiLink(rest, options), cancelled)
    if rest and scheme == "ble":
        return LiveDevice(PatchLink(load_profile(rest), options), cancelled)
    if rest and scheme in ("lsl", "ninjanirs"):
        return LiveDevice((lsl.LslLink if scheme == "lsl" else ninjanirs.NinjaLink)(rest, options), cancelled)
    simulated = ", ".join(name for name, each in SIMULATED.items() if each.title)
    raise InputError(f"There is no device “{spec}”. Give one of: {simulated}, {FORMS}.")
