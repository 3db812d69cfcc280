"""Loading protocols."""

from pathlib import Path

from nirspeak.formats.text import read_text
from nirspeak.model.errors import InputError, naming
from nirspeak.protocol.spec import Protocol, shipped_protocols
from nirspeak.system.home import config_folder


def load_protocol(name_or_path: str) -> Protocol:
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
