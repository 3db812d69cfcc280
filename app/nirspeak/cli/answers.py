"""Answer lines, and the decoding options that several commands share."""

import json
import sys
from argparse import Namespace
from dataclasses import fields
from pathlib import Path
from typing import Any

from nirspeak.conversation.wording import results as wording
from nirspeak.decoding.registry import method_named
from nirspeak.language import in_english
from nirspeak.model.answer import Caveat
from nirspeak.model.record.entries import Entry
from nirspeak.model.record.transcript import Transcript
from nirspeak.model.recording import Recording
from nirspeak.model.settings import Settings
from nirspeak.model.stream import Origin


def settings_changes(options: Namespace) -> dict[str, Any]:
    changes = {f.name: value for f in fields(Settings) if (value := getattr(options, f.name, None)) is not None}
    method_named(Settings(**changes).decoder)
    return changes


def print_notes(source: Recording) -> None:
    """Say on standard error what was assumed in reading, and what is damaged."""
    for note in source.notes:
        print(f"{source.path}: {note}", file=sys.stderr)


@in_english()
def print_answer(recording: Path, origin: Origin, entry: Entry, transcript: Transcript, as_json: bool) -> None:
    if not (answer := entry.answer):
        return
    if not as_json:
        label = "" if origin is Origin.MEASURED else f" [{origin}]"
        asked = " ".join(filter(None, [f"{recording.name}{label}", entry.name, entry.text]))
        besides = filter(None, [wording.advice(answer), *wording.remarks(entry, transcript)])
        print(f"{asked} -> {wording.result(entry)}.", *besides, flush=True)
        return
    line: dict[str, object] = {
        "recording": str(recording),
        "question": entry.name,
        "answer": answer.answer,
        "leading": answer.leading,
        "confidence": answer.confidence,
        "decided_at": answer.decided_at_s,
        "checked": entry.checked,
        "vouched": entry.trust.vouched,
        "origin": origin,
    }
    optional = {
        "reason": answer.reason and answer.reason.text,
        "reason_code": answer.reason,
        "advice": wording.advice(answer),
        "torn": answer.torn,
        "caveat": wording.caveat(entry),
        "after_the_fact": Caveat.AFTER_THE_FACT in answer.caveats,
        "contradicted": entry.statement and entry.statement.contradicted,
        "text": entry.text,
        "expected": entry.expected,
    }
    line |= {key: value for key, value in optional.items() if value}
    print(json.dumps(line | ({"intended": entry.intended} if entry.simulated else {})), flush=True)
