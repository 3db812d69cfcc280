"""Protocols in the participant's language.

A shipped protocol is rewritten, so that a session stores the words that were really used. A user's own keeps its
words, and only gains the key `language`.
"""

import re
import zlib
from typing import Any

import tomli_w

from nirspeak.language import ENGLISH, languages, said, tr
from nirspeak.model.errors import InputError
from nirspeak.protocol.files import load_protocol
from nirspeak.protocol.other_tasks import other_tasks, shipped_tasks, with_task
from nirspeak.protocol.spec import Protocol, shipped_protocols

# The checksum is of the rest of the text. It shows that nobody has edited it, even after the catalogues have changed.
_HEADING = "# Translated by nirspeak ({checksum})\n"
_ADDED_KEY = 'language = "{language}"  # the participant\'s, added by nirspeak\n'
_ANY_ADDED_KEY = re.compile("^" + _ADDED_KEY.format(language='[^"]*'))


def in_language(protocol: Protocol, language: str) -> Protocol:
    """The protocol for a participant who speaks this language. One that names its own language keeps that."""
    if original := _original(protocol):
        return original if language == ENGLISH else _translated(original, language)
    own = Protocol.parse(protocol.name, _ANY_ADDED_KEY.sub("", protocol.toml))
    if language == ENGLISH or "language" in own.model_fields_set:
        return own
    return Protocol.parse(own.name, _ADDED_KEY.format(language=language) + own.toml)


def checked_language(code: object) -> str:
    """The code of a shipped language, as a user gave it."""
    if not isinstance(code, str) or code.lower() not in languages():
        raise InputError(f"There is no language “{code}”. Give one of: {', '.join(languages())}.")
    return code.lower()


def is_shipped(name: str, toml: str) -> bool:
    """Whether this is, letter for letter, a shipped protocol with one of the shipped tasks, in any language."""
    try:
        protocol = Protocol.parse(name, toml)
    except InputError:
        return False
    return _original(protocol) is not None and in_language(protocol, protocol.language).toml == toml


def shown_title(protocol: Protocol) -> str:
    """A shipped protocol's title in the operator's language, and any other as it was written."""
    if not _original(protocol):
        return protocol.title
    shipped = load_protocol(protocol.name)
    if protocol.tasks.keys() == shipped.tasks.keys():
        return tr(shipped.title)
    (task,) = protocol.tasks
    return f"{tr(shipped.title)} ({tr(shipped_tasks()[task].cue)})"


def shown_description(protocol: Protocol) -> str:
    """Likewise its description."""
    return tr(protocol.description) if _original(protocol) else protocol.description


def _original(protocol: Protocol) -> Protocol | None:
    """The shipped English protocol that this is, or was translated from."""
    if protocol.name not in shipped_protocols():
        return None
    shipped = load_protocol(protocol.name)
    if protocol.toml == shipped.toml:
        return shipped
    if len(protocol.tasks) == 1 and (task := next(iter(protocol.tasks))) in other_tasks(shipped):
        shipped = with_task(shipped, task)
    body = protocol.toml.partition("\n")[2]
    if protocol.toml in (shipped.toml, _with_heading(body)):
        return shipped
    # After a change of task, or a change and a change back, the keys are the same though the text is not.
    keys, wanted = (each.model_dump(exclude={"title"}) for each in (protocol, _same_language(shipped, protocol)))
    titles = (shipped.title, *(f"{shipped.title} ({task.cue})" for task in shipped.tasks.values()))
    return shipped if keys == wanted and protocol.title in titles else None


def _same_language(original: Protocol, other: Protocol) -> Protocol:
    return original if other.language == ENGLISH else _translated(original, other.language)


def _with_heading(body: str) -> str:
    return _HEADING.format(checksum=zlib.crc32(body.encode())) + body


def _translated(original: Protocol, language: str) -> Protocol:
    keys: dict[str, Any] = original.model_dump(mode="json", exclude_none=True)
    keys["language"] = language
    keys["words"] = {name: said(language, text) for name, text in keys["words"].items()}
    for task in keys["tasks"].values():
        task["cue"] = said(language, task["cue"])
        task["instruction"] = said(language, task["instruction"])
    if "calibration" in keys:
        keys["calibration"]["words"] = [said(language, word) for word in keys["calibration"]["words"]]
    for sample in keys["samples"]:
        sample["text"] = said(language, sample["text"])
        sample["options"] = [said(language, option) for option in sample["options"]]
        if "answer" in sample:
            sample["answer"] = said(language, sample["answer"])
    return Protocol.parse(original.name, _with_heading(tomli_w.dumps(keys)))
