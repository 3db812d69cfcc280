"""A small rotating log of what went wrong. It holds places in the code, and never anything that was typed."""

import contextlib
import faulthandler
import logging
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import Any

from nirspeak.model.errors import InputError
from nirspeak.system.home import config_folder

LARGEST_BYTES, KEPT_FILES = 500_000, 3


class _WithoutWords(logging.Formatter):
    """An error's message may quote a question or a path, so only its type and its place are kept."""

    def formatException(self, error: Any) -> str:
        places = (
            f"  {'/'.join(Path(each.filename).parts[-2:])}:{each.lineno} {each.name}"
            for each in traceback.extract_tb(error[2])
        )
        return "\n".join([*places, error[0].__name__])

    def format(self, record: logging.LogRecord) -> str:
        record.exc_text = None  # another handler may have filled it in
        return super().format(record)


def log_folder() -> Path:
    return config_folder() / "logs"


@contextlib.contextmanager
def logging_faults(tell: Callable[[], object] = lambda: None) -> Iterator[None]:
    """An error that nothing caught is logged and told, and the program goes on, so the recording does too."""
    logger = logging.getLogger("nirspeak")

    def caught(*error: Any) -> None:
        logger.error("Nothing caught this", exc_info=error)
        tell()

    with contextlib.ExitStack() as undo:
        with contextlib.suppress(OSError):  # a session needs no log
            log_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
            handler = RotatingFileHandler(log_folder() / "nirspeak.log", "a", LARGEST_BYTES, KEPT_FILES, "utf-8")
            handler.setFormatter(_WithoutWords("%(asctime)s %(levelname)s %(message)s"))
            logger.addHandler(undo.enter_context(contextlib.closing(handler)))
            undo.callback(logger.removeHandler, handler)
            if not faulthandler.is_enabled():
                faulthandler.enable(undo.enter_context((log_folder() / "crash.log").open("a")))
                undo.callback(faulthandler.disable)
        undo.callback(setattr, sys, "excepthook", sys.excepthook)
        undo.callback(setattr, threading, "excepthook", threading.excepthook)
        sys.excepthook, threading.excepthook = caught, lambda raised: caught(*raised[:3])
        try:
            yield
        except Exception as error:
            if not isinstance(error, InputError):
                logger.exception("The program ended")
            raise
