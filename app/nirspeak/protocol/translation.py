"""Protocols in the participant's language.

A shipped protocol is rewritten, so that a session stores the words that were really used. A user's own keeps its
words, and only gains the key `language`.
"""

from typing import Any

from nirspeak.language import ENGLISH, languages, said, tr
from nirspeak.model.errors import InputError
from nirspeak.protocol import marks
from nirspeak.protocol.files import load_protocol
from nirspeak.protocol.other_tasks import other_tasks, shipped_tasks, with_task
from nirspeak.protocol.spec import Protocol, shipped_protocols


def in_language(protocol: Protocol, language: str) -> Protocol:
    """The protocol for a participant who speaks this language. One that names its own language keeps that."""
    if original := _original(protocol):
        return original if language == ENGLISH else _translated(original, language)
    own = marks.without_added_language(protocol)
    if language == ENGLISH or "language" in own.model_fields_set:
        return own
    return marks.with_added_language(own, language)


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
    if protocol.title != shipped.title and other_tasks(shipped) and protocol.tasks.keys() & shipped_tasks():
        shipped = with_task(shipped, min(protocol.tasks.keys() & shipped_tasks()))
    return shipped if protocol.toml == shipped.toml or marks.is_translation(protocol) else None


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
    return marks.as_translation(original.name, keys)
