"""What a list of sessions says of each. It reads their events, and none of their samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from nirspeak.conversation.wording.statements import with_doubt
from nirspeak.language.direction import isolated
from nirspeak.model.errors import InputError
from nirspeak.model.events import RunKind
from nirspeak.model.progress import Progress
from nirspeak.model.recording import Recording
from nirspeak.model.stream import Origin
from nirspeak.storage.stored import read_session


@dataclass(frozen=True)
class Summary:
    """`said` holds the confirmed messages, and then each question with its answer. It has none that is discredited."""

    started: datetime | None
    origin: Origin
    participant: str | None
    said: tuple[str, ...]


def summaries(folders: Sequence[Path], progress: Progress) -> dict[Path, Summary | None]:
    """None stands for a folder that cannot be read. Opening it says why."""
    found: dict[Path, Summary | None] = {}
    for folder in folders:
        progress(len(found) / len(folders))
        try:
            found[folder] = _summary(read_session(folder, look_for_damage=False))
        except InputError:
            found[folder] = None
    return found


def _summary(session: Recording) -> Summary:
    transcript = session.transcript
    asked = (entry for entry in transcript.entries if entry.kind is RunKind.QUESTION and not entry.confirms)
    made = [*(("", each) for each in transcript.confirmed), *((entry.text, entry.statement) for entry in asked)]
    said = tuple(
        f"{isolated(question)} {isolated(with_doubt(each))}" if question else f"“{with_doubt(each)}”"
        for question, each in made
        if each and not each.discredited
    )
    return Summary(session.started, session.stream.origin, transcript.participant, said)
