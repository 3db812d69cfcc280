"""Opening whatever the user names: a recording file, a session folder, or a device."""

import threading
from dataclasses import replace
from pathlib import Path

from nirspeak.devices.base import Device
from nirspeak.devices.catalogue import REPLAY, connect
from nirspeak.devices.replay import Replay
from nirspeak.formats.event_table import windows_beside
from nirspeak.formats.read import read_file, read_in_pieces
from nirspeak.model import events as ev
from nirspeak.model.options import DeviceOptions
from nirspeak.model.recording import GAP, Recording
from nirspeak.storage.stored import is_session, read_session


def open_recording(path: Path, length_unit: str | None = None) -> Recording:
    """A recording file or a session folder."""
    return read_session(path) if is_session(path) else read_file(path, length_unit)


def open_with_events(path: Path, length_unit: str | None = None) -> Recording:
    """The same, with a file's markers and the event table that lies beside it as its events."""
    if is_session(path):
        return read_session(path)
    recording = read_file(path, length_unit)
    marked = [ev.Marked(m.name, m.duration_s, at_s=m.onset_s) for m in recording.markers if m.name != GAP]
    gaps = [ev.Gap(gap.duration_s, at_s=gap.onset_s) for gap in recording.gaps]
    shown = [ev.WindowShown(window, at_s=window.onset_s) for window in windows_beside(path)]
    return replace(recording, file_markers=(), events=[*marked, *gaps, *shown])


def open_in_pieces(path: Path, length_unit: str | None = None) -> Recording:
    """The same, for going through it in pieces. Neither a session nor a SNIRF file is held whole."""
    return read_session(path) if is_session(path) else read_in_pieces(path, length_unit)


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
