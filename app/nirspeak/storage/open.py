"""Opening whatever the user names: a recording file, a session folder, or a device."""

import threading
from dataclasses import replace
from pathlib import Path

from nirspeak.devices.base import Device
from nirspeak.devices.catalogue import REPLAY, connect
from nirspeak.devices.replay import Replay
from nirspeak.formats.read import read_file
from nirspeak.model.options import DeviceOptions
from nirspeak.model.recording import Recording
from nirspeak.storage.stored import StoredSession, is_session


def open_recording(path: Path, length_unit: str | None = None) -> Recording:
    """Read a recording file or a session folder, whole."""
    return StoredSession(path).recording() if is_session(path) else read_file(path, length_unit)


def open_device(spec: str, options: DeviceOptions | None = None, cancelled: threading.Event | None = None) -> Device:
    """Open the device that a spec such as `sim` or `lsl:Aurora` names."""
    options = options or DeviceOptions()
    scheme, _, rest = spec.partition(":")
    if scheme == REPLAY and rest:
        device: Device = Replay(open_recording(Path(rest), options.length_unit), Path(rest).name)
    else:
        device = connect(spec, options, cancelled)
    device.spec, device.options = spec, replace(options, montage=options.montage and options.montage.absolute())
    return device
