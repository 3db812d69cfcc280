"""Keeping the computer and its screens awake while a session runs."""

import logging
import threading


def keep_awake(until: threading.Event) -> None:
    """It waits, so give it a thread. Where the system will not be asked, the session goes on all the same."""
    try:
        from wakepy import keep

        with keep.presenting(on_fail="pass"):
            until.wait()
    except Exception:
        logging.getLogger("nirspeak").exception("The computer cannot be kept awake")
