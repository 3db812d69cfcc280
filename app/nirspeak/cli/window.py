"""Opening the operator's window."""

import os
import sys
from argparse import Namespace

from nirspeak.model.errors import InputError
from nirspeak.storage.open import open_with_events


def require_display() -> None:
    """Qt aborts the whole process if there is no display, so look first."""
    shown = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    if sys.platform not in ("win32", "darwin") and not shown:
        raise InputError(
            "There is no display to open a window on. Start it from a desktop, or watch a simulated conversation "
            "in the terminal with: nirspeak demo --headless"
        )


def open_window(options: Namespace) -> None:
    require_display()
    from nirspeak.ui.app import run_window

    run_window()


def review(options: Namespace) -> None:
    """What cannot be opened is refused here, before there is a window."""

    source = open_with_events(options.recording)
    require_display()
    from nirspeak.ui.app import run_window

    run_window(lambda window: window.review(source.path, source))
