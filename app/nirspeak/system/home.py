"""Where the operator's own files are kept."""

import os
from pathlib import Path

import platformdirs

HOME_VARIABLE = "NIRSPEAK_HOME"  # if set, preferences and sessions both live in that folder


def config_folder() -> Path:
    return Path(os.environ.get(HOME_VARIABLE) or platformdirs.user_config_dir("nirspeak", appauthor=False))


def default_sessions_folder() -> Path:
    home = os.environ.get(HOME_VARIABLE)
    return Path(home) / "sessions" if home else platformdirs.user_documents_path() / "nirspeak"
