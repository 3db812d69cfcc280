"""Windows of time in which a task is, or may be, performed: the rows of an event table."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum

REST = "rest"  # the task of doing nothing


class Role(StrEnum):
    REST = "rest"
    LOCALIZER = "localizer"
    OPTION = "option"
    VOID = "void"  # shown, then interrupted or repeated, so it proves nothing
    CUED = "cued"  # in a study's schedule, what a trial really asks for; no decoder is given these


@dataclass(frozen=True)
class Window:
    onset_s: float
    duration_s: float
    role: Role
    task: str
    question: str | None = None
    trial: int | None = None
    option: str | None = None
    note: str = field(default="", compare=False)  # why it was voided or flagged

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    @property
    def label(self) -> str:
        return self.option or self.task


def voided(windows: Iterable[Window], since_s: float, reason: str = "") -> list[Window]:
    """The windows, with the tasks that began at or after `since_s` made void."""
    return [
        replace(w, role=Role.VOID, note=reason) if w.onset_s >= since_s and w.role is not Role.REST else w
        for w in windows
    ]
