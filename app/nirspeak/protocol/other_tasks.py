"""Other tasks to try with the same protocol, since no one task works for everybody."""

from functools import cache

from nirspeak.formats.files.checked_toml import Table, parse_toml
from nirspeak.language import ENGLISH, languages, operator_language, said, tr
from nirspeak.protocol import marks
from nirspeak.protocol.spec import Protocol, Task
from nirspeak.system.shipped import RESOURCES


class _TaskFile(Table):
    tasks: dict[str, Task]


@cache
def shipped_tasks(language: str = ENGLISH) -> dict[str, Task]:
    """By name, in the participant's language."""
    tasks = parse_toml((RESOURCES / "tasks.toml").read_text(encoding="utf-8"), _TaskFile).tasks
    return {
        name: task.model_copy(update={"cue": said(language, task.cue), "instruction": said(language, task.instruction)})
        for name, task in tasks.items()
    }


def task_title(name: str) -> str:
    """A task's name for the operator. English keeps the name that the event table has."""
    task = shipped_tasks().get(name)
    return tr(task.cue) if task and operator_language() != ENGLISH else name


def shown_cue(name: str, task: Task) -> str:
    """A shipped task's cue in the operator's language, whatever the participant's, and any other as it was written."""
    if name in shipped_tasks() and any(task.cue == shipped_tasks(code)[name].cue for code in languages()):
        return tr(shipped_tasks()[name].cue)
    return task.cue


def other_tasks(protocol: Protocol) -> dict[str, Task]:
    """Those that could take the place of its one task. A published protocol has none, as its task is part of it."""
    if not (protocol.calibration and protocol.calibration.words):
        return {}
    return {name: task for name, task in shipped_tasks(protocol.language).items() if name not in protocol.tasks}


def with_task(protocol: Protocol, name: str) -> Protocol:
    """The protocol, with this one of the shipped tasks in place of its own."""
    ((own_name, own),) = protocol.tasks.items()
    task, english = shipped_tasks(protocol.language)[name], shipped_tasks()
    written = marks.without_added_language(protocol)
    keys = written.model_dump(mode="json", exclude_none=True)
    title = protocol.title.removesuffix(f" ({english.get(own_name, own).cue})")
    keys["title"] = f"{title} ({english[name].cue})"
    if "language" not in written.model_fields_set:
        del keys["language"]
    keys["tasks"] = {name: task.model_dump(mode="json", exclude_none=True)}
    if protocol.question:
        keys["question"]["tasks"] = [name]
    if marks.is_translation(protocol):
        return marks.as_translation(protocol.name, keys)
    if written.toml == protocol.toml:
        return Protocol.from_keys(protocol.name, keys)
    keys["words"] = written.words.model_dump(exclude_unset=True)  # the others still follow the language
    return marks.with_added_language(Protocol.from_keys(protocol.name, keys), protocol.language)
