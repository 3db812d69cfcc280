"""Other tasks to try with the same protocol, since no one task works for everybody."""

from functools import cache

from nirspeak.formats.checked_toml import Table, parse_toml
from nirspeak.protocol.spec import Protocol, Task
from nirspeak.system.shipped import RESOURCES


class _TaskFile(Table):
    tasks: dict[str, Task]


@cache
def shipped_tasks() -> dict[str, Task]:
    return parse_toml((RESOURCES / "tasks.toml").read_text(encoding="utf-8"), _TaskFile).tasks


def other_tasks(protocol: Protocol) -> dict[str, Task]:
    """Those that could take the place of its one task. A published protocol has none, as its task is part of it."""
    if not (protocol.calibration and protocol.calibration.words):
        return {}
    return {name: task for name, task in shipped_tasks().items() if name not in protocol.tasks}


def with_task(protocol: Protocol, name: str) -> Protocol:
    """The protocol, with this one of the shipped tasks in place of its own."""
    (own,) = protocol.tasks.values()
    task = shipped_tasks()[name]
    keys = protocol.model_dump(mode="json", exclude_none=True)
    keys["title"] = f"{protocol.title.removesuffix(f' ({own.cue})')} ({task.cue})"
    keys["tasks"] = {name: task.model_dump(mode="json", exclude_none=True)}
    if protocol.question:
        keys["question"]["tasks"] = [name]
    return Protocol.from_keys(protocol.name, keys)
