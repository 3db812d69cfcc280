"""Every decoder on the same questions in the published timing, as Markdown tables."""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.questions.report import Verdict, confidence_table
from benchmarks.schedules import write_answers, write_cases
from nirspeak.decoding.registry import ABLATIONS, METHODS
from nirspeak.formats.event_table import read_event_table, table_beside
from nirspeak.model.settings import DEFAULT_DECODER

RECOVERY_S = 20.0
COLUMNS = (
    "Decoder",
    *("Four: answered / right", "Seconds", "Two: answered / right", "Seconds"),
    *("Real: answered / right", "Real: leading right", "Asleep: answered", "Four: stated confidence"),
)


def outcomes(folder: Path, decoder: str) -> list[dict]:
    """What the decoder says of each question, with its kind, its length and whether its leader is right."""
    key = json.loads((folder / "answers.json").read_text())
    command = [sys.executable, "-m", "nirspeak", "decode", "--json", "--decoder", *decoder.split()]
    printed = subprocess.run([*command, *(folder / name for name in key)], check=True, stdout=subprocess.PIPE).stdout
    rows = []
    for line in map(json.loads, printed.splitlines()):
        path = Path(line["recording"])
        question, case = line["question"].split(".")[0], key[path.name]
        windows = [window for window in read_event_table(table_beside(path)) if window.question == question]
        end_s = line["decided_at"] if line["answer"] else windows[-1].end_s + RECOVERY_S
        right = line["leading"] == case["truth"][question]
        rows.append(line | {"kind": case["kind"], "right": right, "seconds": end_s - windows[0].onset_s})
    return rows


def share(values: list) -> str:
    """The mean, as a percentage."""
    return f"{100 * np.mean(values):.1f}" if values else "n/a"


def table_row(decoder: str, rows: list[dict]) -> str:
    """One decoder's figures, in the order of `COLUMNS`."""
    cells = [f"`{decoder}`"]
    for kind in ("four", "two", "real"):
        own = [row for row in rows if row["kind"] == kind]
        given = [row["right"] for row in own if row["answer"]]
        cells.append(f"{share([bool(row['answer']) for row in own])} / {share(given)}")
        cells.append(
            share([r["right"] for r in own]) if kind == "real" else f"{np.mean([r['seconds'] for r in own]):.0f}"
        )
    cells.append(share([bool(row["answer"]) for row in rows if row["kind"] == "asleep"]))
    cells.append(share([row["confidence"] for row in rows if row["answer"] and row["kind"] == "four"]))
    return f"| {' | '.join(cells)} |"


def verdict(row: dict) -> Verdict:
    """A row, as the table of confidence takes it."""
    return Verdict(row["kind"], row["confidence"], row["right"], bool(row["answer"]), row.get("reason"))


def main(arguments: list[str]) -> bool:
    """Prints a row for each decoder, and the default one's table of confidence. There is no target to miss."""
    parser = argparse.ArgumentParser("python -m benchmarks decoders", description=__doc__)
    parser.add_argument("decoders", nargs="*", default=[*METHODS, *ABLATIONS], metavar="DECODER", help="default all")
    parser.add_argument("--cases", type=Path, help="a folder from `schedules --keep`, in place of new cases")
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--seed", type=int, default=104)
    options = parser.parse_args(arguments)
    verdicts = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.cases or Path(scratch)
        if not options.cases:
            write_answers(folder, write_cases(folder, None, options.rounds, options.seed))
        print(f"| {' | '.join(COLUMNS)} |", "|---" * len(COLUMNS) + "|", sep="\n")
        for decoder in options.decoders:
            rows = outcomes(folder, decoder)
            print(table_row(decoder, rows), flush=True)
            if decoder == DEFAULT_DECODER:
                verdicts = [verdict(row) for row in rows]
    if verdicts:
        print(f"\n{confidence_table(verdicts)}")
    return False
