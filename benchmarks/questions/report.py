"""Printing figures beside their targets, and the tables of confidence and reasons."""

from collections import Counter
from typing import NamedTuple

import numpy as np

Targets = dict[str, tuple[float, float]]  # figure: (at least, at most)
BANDS = (0.0, 0.5, 0.7, 0.9, 0.99, 0.999)  # where each band of confidence begins


class Verdict(NamedTuple):
    """How one question ended. Where the person meant no single option, the leading one is never right."""

    kind: str
    confidence: float
    leading_right: bool
    answered: bool
    reason: str | None


def print_figures(figures: dict[str, float], targets: Targets) -> None:
    """One figure a line."""
    for key, value in figures.items():
        target = "  target {:g} to {:g}".format(*targets[key]) if key in targets else ""
        print(f"{key:32}{value:9.3f}{target}", flush=True)


def print_shortfalls(figures: dict[str, float], targets: Targets) -> bool:
    """Names the figures that miss their targets. True if there are any."""
    short = [key for key, (low, high) in targets.items() if key in figures and not low <= figures[key] <= high]
    print("short: " + ", ".join(f"{key} {figures[key]:.2f}" for key in short) if short else "all targets met")
    return bool(short)


def confidence_table(verdicts: list[Verdict]) -> str:
    """Stated confidence against how often the leading option was right, all kinds mixed, in Markdown."""
    lines = [
        "| Confidence | Questions | Mean stated (%) | Leading option right (%) | Answered | Answered falsely |",
        "|---|---|---|---|---|---|",
    ]
    for low, high in zip(BANDS, [*BANDS[1:], np.inf], strict=True):
        own = [verdict for verdict in verdicts if low <= verdict.confidence < high]
        if own:
            stated = 100 * np.mean([verdict.confidence for verdict in own])
            right = 100 * np.mean([verdict.leading_right for verdict in own])
            given = [verdict.leading_right for verdict in own if verdict.answered]
            counts = f"{len(given)} | {given.count(False)}"
            lines.append(f"| {low:g} to {min(high, 1):g} | {len(own)} | {stated:.1f} | {right:.1f} | {counts} |")
    return "\n".join(lines)


def reasons_table(verdicts: list[Verdict]) -> str:
    """How often each reason for giving no answer was given for each kind, in Markdown."""
    lines = ["| Kind | Questions | Answered | Reasons for no answer |", "|---|---|---|---|"]
    for kind in dict.fromkeys(verdict.kind for verdict in verdicts):
        own = [verdict for verdict in verdicts if verdict.kind == kind]
        reasons = Counter(verdict.reason for verdict in own if not verdict.answered)
        listed = ", ".join(f"`{reason}` {count}" for reason, count in reasons.most_common())
        lines.append(f"| {kind} | {len(own)} | {len(own) - reasons.total()} | {listed} |")
    return "\n".join(lines)
