"""Decoding a recording or a stored session after the fact."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from nirspeak.conversation.transcript import Transcript
from nirspeak.decoding.offline import as_single_trials, events_from_table, run_through
from nirspeak.decoding.registry import method_named
from nirspeak.formats.event_table import read_event_table, table_beside
from nirspeak.formats.read import read_file
from nirspeak.model import events as ev
from nirspeak.model.errors import InputError, naming
from nirspeak.model.progress import Progress, unwatched
from nirspeak.model.recording import Block, Stream
from nirspeak.model.schedule import Role
from nirspeak.model.settings import Settings
from nirspeak.storage.source import in_pieces
from nirspeak.storage.stored import StoredSession, is_session


@dataclass(frozen=True, eq=False)
class Material:
    """All that decoding needs. Of `events`, only the cues reach the decoder; the rest is for the transcript."""

    stream: Stream
    blocks: Callable[[Progress], Iterable[Block]]
    events: list[ev.Event]

    def decode(self, progress: Progress = unwatched) -> Transcript:
        return Transcript.of(run_through(self.stream, self.blocks(progress), self.events))


def load_material(
    path: Path,
    changes: Mapping[str, Any],
    *,
    table: Path | None = None,
    single_trials: bool = False,
    length_unit: str | None = None,
) -> Material:
    """`changes` are the settings that differ from the session's own, or for a file from the defaults."""
    method_named(replace(Settings(), **changes).decoder)
    if is_session(path):
        session = StoredSession(path)
        stream, settings = session.stream, replace(session.transcript.settings, **changes)
        blocks: Callable[[Progress], Iterable[Block]] = session.blocks
        if not (table or single_trials):
            return Material(stream, blocks, list(_replayable(session, changes)))
        windows = read_event_table(table) if table else list(session.transcript.windows)
    else:
        recording, settings = read_file(path, length_unit), replace(Settings(), **changes)
        stream, blocks, table = recording.stream, partial(in_pieces, recording), table or table_beside(path)
        if not table.exists():
            raise InputError(f"{table}: This event table is missing. Put it there, or name another with --events.")
        windows = read_event_table(table)
    with naming(table or path):
        if not any(window.role is Role.OPTION for window in windows):
            raise InputError("No row has the trial type “option”, so there is no question to answer. Add them.")
        return Material(
            stream, blocks, [*events_from_table(as_single_trials(windows) if single_trials else windows, settings)]
        )


def _replayable(session: StoredSession, changes: Mapping[str, Any]) -> Iterator[ev.Event]:
    """The session's events without their results. Under other settings, a question that was answered early has to
    make do with the windows that were shown.
    """
    shown = Counter(window.question for window in session.transcript.windows if window.role is Role.OPTION)
    differs = False
    for event in session.events:
        if isinstance(event, ev.CalibrationBegan):
            settings = replace(event.settings, **changes)
            differs = settings != event.settings
            yield replace(event, settings=settings)
        elif isinstance(event, ev.QuestionBegan) and differs:
            yield replace(event, windows=max(shown[event.question], len(event.options)))
        elif not isinstance(event, ev.Result):
            yield event
