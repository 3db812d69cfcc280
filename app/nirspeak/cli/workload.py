"""`workload`."""

import json
from argparse import Namespace

import numpy as np

from nirspeak.model.errors import InputError, naming
from nirspeak.review.analysis.examination import examine
from nirspeak.review.analysis.workload import EXPLORATORY, rhythms, task_blocks
from nirspeak.storage.open import open_with_events


def workload(options: Namespace) -> None:
    """Either half is given alone if the other cannot be."""
    found = examine(open_with_events(options.recording, options.length_unit))
    figures: dict[str, object] = {"origin": found.source.stream.origin}
    lines, problems = [f"Data: {found.source.stream.origin}."], {}
    try:
        blocks = [(b.task, b.cycle, float(np.median(b.change_um))) for b in task_blocks(found, options.clean)]
        figures["blocks"] = [dict(zip(("task", "cycle", "median_um"), block, strict=True)) for block in blocks]
        lines += [f"{task}, cycle {cycle}: {change_um:+.2f} µM of HbO" for task, cycle, change_um in blocks]
    except InputError as error:
        problems["blocks"] = str(error)
    try:
        slow = rhythms(found, options.clean, options.mhz)
        course = {"times_s": slow.times_s.tolist(), "size": slow.course.tolist(), "edge": slow.course_edge.tolist()}
        figures["rhythm"] = {"mhz": options.mhz, "peak_s": slow.peak_s, **course, "caveat": EXPLORATORY}
        lines.append(f"{options.mhz:g} mHz is strongest after {slow.peak_s / 60:.0f} min. {EXPLORATORY}")
    except InputError as error:
        problems["rhythm"] = str(error)
    with naming(options.recording):
        if len(problems) == 2:
            raise InputError(" ".join(dict.fromkeys(problems.values())))
    print(json.dumps(figures | {"unavailable": problems}) if options.json else "\n".join([*lines, *problems.values()]))
