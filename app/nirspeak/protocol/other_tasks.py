"""Other tasks to try with the same protocol, since no one task works for everybody."""

from functools import cache

from nirspeak.formats.checked_toml import Table, parse_toml
from nirspeak.language import ENGLISH, said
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


def other_tasks(protocol: Protocol) -> dict[str, Task]:
    """Those that could take the place of its one task. A published protocol has none, as its task is part of it."""
    if not (protocol.calibration and protocol.calibration.words):
        return {}
    return {name: task for name, task in shipped_tasks(protocol.language).items() if name not in protocol.tasks}


def with_task(protocol: Protocol, name: str) -> Protocol:
    """The protocol, with this one of the shipped tasks in place of its own."""
    ((own_name, own),) = protocol.tasks.items()
    task, english = shipped_tasks(protocol.language)[name], shipped_tasks()
    keys = protocol.model_dump(mode="json", exclude_none=True)
    title = protocol.title.removesuffix(f" ({english.get(own_name, own).cue})")
    keys["title"] = f"{title} ({english[name].cue})"
    if "language" not in protocol.model_fields_set:
        del keys["language"]
    keys["tasks"] = {name: task.model_dump(mode="json", exclude_none=True)}
    if protocol.question:
        keys["question"]["tasks"] = [name]
    return Protocol.from_keys(protocol.name, keys)
