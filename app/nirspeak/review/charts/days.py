"""A participant's results across days."""

from typing import Any

import numpy as np

from nirspeak.language import tr
from nirspeak.model.colours import GOOD, NEUTRAL, POOR, SERIES_COLOURS
from nirspeak.model.errors import InputError
from nirspeak.model.stream import Origin
from nirspeak.review.charts.base import Chart
from nirspeak.storage.people.profile import Profile

MOST_DAYS = 14


def days_chart(code: str | None) -> Chart:
    if not code:
        raise InputError(
            tr("This session has no participant's profile. Choose one on the Connect page before a session.")
        )
    if not (days := (profile := Profile.load(code)).days[-MOST_DAYS:]):
        raise InputError(tr("{code} has no finished session yet. It is added when you disconnect.", code=code))
    parts = {
        tr("Right", context="correct"): ([day.right for day in days], GOOD),
        tr("Wrong"): ([day.wrong for day in days], POOR),
        tr("Answered, truth unknown"): (
            [max(day.answered - day.right - day.wrong, 0) for day in days],
            SERIES_COLOURS[3],
        ),
        tr("No clear answer"): ([day.questions - day.answered for day in days], NEUTRAL),
    }

    def draw(figure: Any) -> None:
        axes, below = figure.subplots(), np.zeros(len(days))
        for name, (counts, colour) in parts.items():
            axes.bar(range(len(days)), counts, 0.6, below, color=colour, label=name)
            below += counts
        names = [
            f"{d.started:%d %b}\n{(d.readiness or '–').split()[0]}"
            + f"\n{d.origin}" * (d.origin is not Origin.MEASURED)
            for d in days
        ]
        axes.set_xticks(range(len(days)), names)
        axes.set(
            ylabel=tr("Questions"), xlabel=tr("Session, and its calibration's response"), xlim=(-1, max(len(days), 4))
        )
        axes.yaxis.get_major_locator().set_params(integer=True)
        figure.legend(loc="outside lower center", ncols=4)

    best = tr(" The best pairs were last {pairs}.", pairs=", ".join(profile.best_pairs)) * bool(profile.best_pairs)
    return Chart(draw, tr("Sessions of {code}: {sessions}.{best}", code=code, sessions=len(profile.days), best=best))
