"""Decoding a recording or a stored session after the fact."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from nirspeak.conversation.replay import run_through
from nirspeak.conversation.transcript import Transcript
from nirspeak.decoding.offline import as_single_trials, events_from_table
from nirspeak.decoding.registry import method_named
from nirspeak.formats.event_table import read_event_table, table_beside
from nirspeak.model import events as ev
from nirspeak.model.errors import InputError, naming
from nirspeak.model.progress import Progress, unwatched
from nirspeak.model.schedule import Role
from nirspeak.model.settings import Settings
from nirspeak.storage.source import Source, file_source, session_source
from nirspeak.storage.stored import StoredSession, is_session


def decode(source: Source, progress: Progress = unwatched) -> Transcript:
    """Work out the results of a source that `open_for_decoding` gave."""
    return run_through(source.stream, source.blocks(progress), source.events)


def open_for_decoding(
    path: Path,
    changes: Mapping[str, Any],
    *,
    table: Path | None = None,
    single_trials: bool = False,
    length_unit: str | None = None,
) -> Source:
    """A recording or session with the events that decoding needs.

    `changes` are the settings that differ from the session's own, or for a file from the defaults.
    """
    settings = replace(Settings(), **changes)
    method_named(settings.decoder)
    if is_session(path):
        session = StoredSession(path)
        source, settings = session_source(session), replace(session.transcript.settings, **changes)
        if not (table or single_trials):
            return replace(source, events=list(_under(changes, session)))
        windows = read_event_table(table) if table else list(session.transcript.windows)
    else:
        source, table = file_source(path, length_unit), table or table_beside(path)
        if not table.exists():
            raise InputError(f"{table}: This event table is missing. Put it there, or name another with --events.")
        windows = read_event_table(table)
    with naming(table or path):
        if not any(window.role is Role.OPTION for window in windows):
            raise InputError("No row has the trial type “option”, so there is no question to answer. Add them.")
        windows = as_single_trials(windows) if single_trials else windows
        return replace(source, events=list(events_from_table(windows, settings, single_trials)))


def _under(changes: Mapping[str, Any], session: StoredSession) -> Iterator[ev.Event]:
    """The session's events under other settings.

    A question that was answered early then has to make do with the windows that were shown.
    """
    shown = Counter(window.question for window in session.transcript.windows if window.role is Role.OPTION)
    differs = False
    for event in session.unbroken_events:
        if isinstance(event, ev.CalibrationBegan):
            settings = replace(event.settings, **changes)
            differs = settings != event.settings
            yield replace(event, settings=settings, edition=ev.EDITION) if differs else event
        elif isinstance(event, ev.QuestionBegan) and differs:
            yield replace(event, windows=max(shown[event.question], len(event.options)))
        else:
            yield event
