"""The public Python interface, which docs/python.md describes. Import it as `nirspeak`, and not from here."""

from nirspeak.api.answer import Answer, Statement
from nirspeak.api.conversation import Conversation, Cue
from nirspeak.api.decoding import decode
from nirspeak.model.errors import InputError

__all__ = ["Answer", "Conversation", "Cue", "InputError", "Statement", "decode"]
