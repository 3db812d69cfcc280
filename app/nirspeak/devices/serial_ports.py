"""Opening a serial port, with errors that say what to do."""

import errno
import os
import re
import sys
from typing import Any

import serial
from serial.tools import list_ports

from nirspeak.language import tr
from nirspeak.model.errors import InputError

PSEUDO_TERMINAL = re.compile(r"/dev/(pts/|ttys)\d+")  # as Linux and macOS name them
FASTEST_PSEUDO_BAUD = 230_400


def port_names() -> list[str]:
    """The serial ports that are plugged in."""
    return sorted(port.device for port in list_ports.comports())


def open_port(name: str, baud: int, timeout_s: float, **more: bool) -> Any:
    """Open a port for this program alone."""
    if os.name != "nt" and PSEUDO_TERMINAL.fullmatch(os.path.realpath(name)):
        baud = min(baud, FASTEST_PSEUDO_BAUD)  # an emulator's line has no speed, and macOS refuses it a special one
    try:
        return serial.Serial(name, baud, timeout=timeout_s, write_timeout=1.0, exclusive=True, **more)
    except (OSError, ValueError) as error:
        raise InputError(explain(name, error)) from error


def explain(name: str, error: Exception) -> str:
    """Why a port did not open, and the mend."""
    number, text = getattr(error, "errno", None), str(error)
    if number in (errno.EBUSY, errno.EAGAIN) or (sys.platform == "win32" and "PermissionError" in text):
        return tr("The port {name} is in use by another program. Close that program, and connect again.", name=name)
    if number == errno.EACCES:
        return tr(
            "You may not use the port {name}. Run “sudo usermod -aG dialout $USER”, then log out and in.", name=name
        )
    if number == errno.ENOENT or "FileNotFoundError" in text:
        return tr(
            "There is no port {name} (ports seen: {seen}). Plug the cable in.",
            name=name,
            seen=", ".join(port_names()) or tr("none"),
        )
    return tr("The port {name} cannot be opened ({text}). Check that it is the device's port.", name=name, text=text)
