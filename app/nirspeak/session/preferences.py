"""The operator's lasting choices, and where sessions go."""

import json
import os
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Literal

import platformdirs
from pydantic import BaseModel, ValidationError

from nirspeak.formats.atomic import whole_file
from nirspeak.model.errors import naming
from nirspeak.model.recording import Origin

HOME_VARIABLE = "NIRSPEAK_HOME"  # if set, preferences and sessions both live in that folder


def config_folder() -> Path:
    return Path(os.environ.get(HOME_VARIABLE) or platformdirs.user_config_dir("nirspeak", appauthor=False))


class Preferences(BaseModel, extra="allow"):
    format: int = 1
    theme: Literal["dark", "light"] = "dark"
    sessions: str = ""
    screen: str = ""

    @staticmethod
    def load() -> "Preferences":
        """A missing or damaged file gives the defaults: it must never keep the window from opening."""
        try:
            return Preferences.model_validate_json((config_folder() / "preferences.json").read_bytes())
        except (OSError, ValidationError):
            return Preferences()

    def save(self) -> None:
        path = config_folder() / "preferences.json"
        with naming(path), whole_file(path) as scratch:
            scratch.write_text(json.dumps(self.model_dump(), indent=2), encoding="utf-8")

    @property
    def sessions_folder(self) -> Path:
        home = os.environ.get(HOME_VARIABLE)
        return Path(
            self.sessions or (Path(home) / "sessions" if home else platformdirs.user_documents_path() / "nirspeak")
        )

    def new_session_folder(self, origin: Origin) -> Path:
        """Named by time, and never by person."""
        name = f"{datetime.now():%Y-%m-%d_%H-%M-%S}" + ("" if origin is Origin.MEASURED else f"_{origin}")
        folders = (self.sessions_folder / (name if k == 1 else f"{name}_{k}") for k in count(1))
        return next(folder for folder in folders if not folder.exists())
