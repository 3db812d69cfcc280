"""Every decoder on the cases that the question benchmark kept, as Markdown tables.

python ../shared/bench/run.py --rounds 2 --seed 104 --keep CASES
python benchmarks/decoders.py CASES [DECODER...]
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

from nirspeak.decoding.registry import ABLATIONS, METHODS
from nirspeak.formats.event_table import read_event_table, table_beside

RECOVERY_S = 20.0
BANDS = (0.0, 0.5, 0.7, 0.9, 0.985, 1.01)


def outcomes(folder: Path, decoder: str) -> list[dict]:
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
    return f"{100 * np.mean(values):.1f}" if values else "n/a"


def table_row(decoder: str, rows: list[dict]) -> str:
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


def reliability(rows: list[dict]) -> list[str]:
    """Asleep and absent cases count too: there, every leading option is wrong."""
    bands = np.digitize([row["confidence"] for row in rows], BANDS)
    lines = []
    for band, low in enumerate(BANDS[:-1], 1):
        own = [row for row, its in zip(rows, bands, strict=True) if its == band]
        stated, observed = (share([row[key] for row in own]) for key in ("confidence", "right"))
        lines.append(f"| {low:g} to {min(BANDS[band], 1):g} | {len(own)} | {stated} | {observed} |")
    return lines


def main(folder: str, *decoders: str) -> None:
    for decoder in decoders or (*METHODS, *ABLATIONS):
        rows = outcomes(Path(folder), decoder)
        print(table_row(decoder, rows), *(reliability(rows) if decoder == "kalman-glm" else []), sep="\n", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
