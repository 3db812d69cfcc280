"""Finding every text that needs a translation: in the code, the report's page, and the shipped protocols and lists."""

import ast
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nirspeak.language.catalogue import Reader
from nirspeak.system.shipped import PROTOCOLS, RESOURCES

PACKAGE = Path(__file__).resolve().parents[1]
# Each marking function's reader, and which of its arguments are texts.
MARKS = {
    "tr": (Reader.OPERATOR, slice(0, 1)),
    "tr_n": (Reader.OPERATOR, slice(0, 2)),
    "later": (Reader.OPERATOR, slice(0, 1)),
    "said": (Reader.PARTICIPANT, slice(1, 2)),
    "said_n": (Reader.PARTICIPANT, slice(1, 3)),
    "to_say": (Reader.PARTICIPANT, slice(0, 1)),
}


@dataclass(frozen=True)
class Text:
    """`forms` is the English, with its plural if it has one. `place` is the file that it stands in."""

    reader: Reader
    forms: tuple[str, ...]
    place: str
    context: str = ""


def all_texts() -> list[Text]:
    """In the order of their files. A text that stands in several places is given for each."""
    found = [*_in_code(), *_in_report(), *_in_protocols(), *_in_lists()]
    return [text for text in found if text.forms[0]]


def _in_code() -> Iterator[Text]:
    for path in sorted(PACKAGE.rglob("*.py")):
        source = path.read_text(encoding="utf-8")
        if "nirspeak.language" in source:
            yield from texts_in_source(source, path.relative_to(PACKAGE).as_posix())


def texts_in_source(source: str, place: str) -> Iterator[Text]:
    """Those of one module. An f-string could never be looked up, so it is refused."""
    calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        if not (isinstance(call.func, ast.Name) and call.func.id in MARKS):
            continue
        reader, which = MARKS[call.func.id]
        arguments = call.args[which]
        if any(isinstance(argument, ast.JoinedStr) for argument in arguments):
            raise ValueError(f"{place}, line {call.lineno}: an f-string cannot be translated. Pass named values.")
        context = next((str(ast.literal_eval(each.value)) for each in call.keywords if each.arg == "context"), "")
        if len(arguments) == 1:
            yield from (Text(reader, (text,), place, context) for text in _literals(arguments[0]))
        elif arguments:
            yield Text(reader, tuple(ast.literal_eval(argument) for argument in arguments), place)


def _literals(node: ast.expr) -> list[str]:
    """Nothing for a name, since its constant is marked where it stands."""
    if isinstance(node, ast.IfExp):
        return _literals(node.body) + _literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def _in_report() -> Iterator[Text]:
    for text in re.findall(r'\btr\("([^"]+)"', (RESOURCES / "report.html").read_text(encoding="utf-8")):
        yield Text(Reader.OPERATOR, (text,), "report.html")


def _in_protocols() -> Iterator[Text]:
    for path in sorted(PROTOCOLS.glob("*.toml")):
        keys = _keys(path)
        tasks = keys.get("tasks", {}).values()
        yield from _texts(Reader.OPERATOR, path, keys["title"], keys.get("description", ""))
        yield from _texts(Reader.PARTICIPANT, path, *keys.get("words", {}).values())
        yield from _texts(Reader.PARTICIPANT, path, *keys.get("calibration", {}).get("words", ()))
        for task in tasks:
            yield from _texts(Reader.PARTICIPANT, path, task["cue"], task.get("instruction", ""))
        for sample in keys.get("samples", ()):
            yield from _texts(Reader.PARTICIPANT, path, sample["text"], *sample.get("options", ()))


def _in_lists() -> Iterator[Text]:
    path = RESOURCES / "tasks.toml"
    for task in _keys(path)["tasks"].values():
        for reader in Reader:
            yield from _texts(reader, path, task["cue"], task["instruction"])
    path = RESOURCES / "known-answers.toml"
    for questions in _keys(path).values():
        yield from _texts(Reader.PARTICIPANT, path, *questions)
    for path in sorted((RESOURCES / "questions").glob("*.toml")):
        yield from _texts(Reader.OPERATOR, path, path.stem.replace("-", " ").capitalize())
        for question in _keys(path)["questions"]:
            yield from _texts(Reader.PARTICIPANT, path, question["text"], *question.get("options", ()))


def _keys(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"))


def _texts(reader: Reader, path: Path, *texts: str) -> list[Text]:
    return [Text(reader, (text,), path.name) for text in texts]
