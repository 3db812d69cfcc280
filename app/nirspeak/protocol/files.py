"""Loading protocols."""

import zlib
from pathlib import Path

from nirspeak.formats.text import read_text
from nirspeak.model.errors import InputError, naming
from nirspeak.protocol.spec import Protocol, shipped_protocols
from nirspeak.system.home import config_folder

# The checksums of shipped protocols whose calibration could not tell a will from a reaction to the cue.
SUPERSEDED = {"bedside": 1026933761, "command-following": 3500050334}


def remembered_protocol(name: str, toml: str) -> Protocol:
    """The protocol that a profile holds. One that was shipped and has been superseded gives way to today's."""
    if SUPERSEDED.get(name) == zlib.crc32(toml.encode()):
        return load_protocol(name)
    return Protocol.parse(name, toml)


def load_protocol(name_or_path: str) -> Protocol:
    """A shipped protocol by its name, or a file."""
    path = shipped_protocols().get(name_or_path, Path(name_or_path))
    with naming(path):
        if not path.exists():
            raise InputError(
                f"There is no such protocol. Give a .toml file, or one of: {', '.join(shipped_protocols())}."
            )
        return Protocol.parse(path.stem, read_text(path))


def own_folder() -> Path:
    """Protocols that are saved here are listed in the window."""
    return config_folder() / "protocols"
