"""The device options that several commands share."""

from argparse import Namespace

from nirspeak.devices.base import Device
from nirspeak.devices.lsl.library import keep_local
from nirspeak.model.errors import InputError
from nirspeak.model.options import DeviceOptions
from nirspeak.people.preferences import Preferences
from nirspeak.storage.open import open_device


def device_from(options: Namespace) -> Device:
    if options.lsl_local or Preferences.load().lsl_local:
        keep_local()
    chosen = DeviceOptions(options.seed, options.length_unit, options.montage, dict(options.set))
    device = open_device(options.device, chosen)
    if not device.paced and options.speed != 1:
        device.close()
        raise InputError("A real device cannot be sped up. Leave out --speed.")
    return device
