"""The first line that nirspeak puts on a protocol in another language, by which it can be given in yet another."""

import re
import zlib
from typing import Any

import tomli_w

from nirspeak.protocol.spec import Protocol

# The checksum is of the rest of the text. It shows that nobody has edited it, even after the catalogues have changed.
_HEADING = "# Translated by nirspeak ({checksum})\n"
_ADDED_KEY = 'language = "{language}"  # the participant\'s, added by nirspeak\n'
_ANY_ADDED_KEY = re.compile("^" + _ADDED_KEY.format(language='[^"]*'))


def as_translation(name: str, keys: dict[str, Any]) -> Protocol:
    """A shipped protocol's translation."""
    return Protocol.parse(name, _headed(tomli_w.dumps(keys)))


def is_translation(protocol: Protocol) -> bool:
    """Whether it came from `as_translation`, and is unchanged."""
    return protocol.toml == _headed(protocol.toml.partition("\n")[2])


def with_added_language(protocol: Protocol, language: str) -> Protocol:
    """A user's own protocol, with the participant's language noted above it."""
    return Protocol.parse(protocol.name, _ADDED_KEY.format(language=language) + protocol.toml)


def without_added_language(protocol: Protocol) -> Protocol:
    """A user's own protocol, as they wrote it."""
    return Protocol.parse(protocol.name, _ANY_ADDED_KEY.sub("", protocol.toml))


def _headed(body: str) -> str:
    return _HEADING.format(checksum=zlib.crc32(body.encode())) + body
