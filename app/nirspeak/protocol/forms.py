"""The short forms that go with a session. They measure what Nagels-Coune 2024 does."""

from collections.abc import Mapping
from functools import cache
from typing import Literal

from nirspeak.formats.files.checked_toml import Table, parse_toml
from nirspeak.model.errors import InputError
from nirspeak.model.events import FormFilled
from nirspeak.system.shipped import RESOURCES


class Item(Table):
    """Its choices score `low`, then one more each. An empty choice is shown as its number."""

    text: str
    choices: tuple[str, ...]
    low: int = 0

    @property
    def scores(self) -> dict[str, int]:
        return {choice or str(score): score for score, choice in enumerate(self.choices, self.low)}


class Form(Table):
    """A form with `total` is summed, and that text says what the sum means."""

    title: str
    about: str
    total: str = ""
    items: dict[str, Item]

    @property
    def highest(self) -> int:
        return sum(max(item.scores.values()) for item in self.items.values())


class _Forms(Table):
    format: Literal[1]
    forms: dict[str, Form]


@cache
def shipped_forms() -> dict[str, Form]:
    return parse_toml((RESOURCES / "forms.toml").read_text(encoding="utf-8"), _Forms).forms


def filled(name: str, scores: Mapping[str, int | None], about: str = "") -> FormFilled:
    form = shipped_forms()[name]
    given = {key: score for key, score in scores.items() if score is not None}
    if missing := [item.text for key, item in form.items.items() if given.get(key) not in item.scores.values()]:
        raise InputError(f"“{missing[0]}” has no answer yet. Choose one.")
    return FormFilled(name, given, sum(given.values()) if form.total else None, about)


def form_line(event: FormFilled) -> str:
    form = shipped_forms()[event.form]
    title = f"{form.title} ({event.about})" if event.about else form.title
    if event.total is not None:
        return f"{title}: {event.total} of {form.highest}. {form.total}"
    return (
        f"{title}: " + ", ".join(f"{key.replace('_', ' ')} {score} of 10" for key, score in event.scores.items()) + "."
    )
