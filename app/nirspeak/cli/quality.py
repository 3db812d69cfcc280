"""`quality`."""

import json
from argparse import Namespace

import numpy as np

from nirspeak.analysis.fit import assess_fit
from nirspeak.analysis.module_figures import TITLES
from nirspeak.storage.open import open_recording
from nirspeak.wording import results as wording

COLUMNS = ("cv_percent", "scalp_coupling", "peak_power", "pulse_snr", "snr")


def quality(options: Namespace) -> None:
    recording = open_recording(options.recording, options.length_unit)
    montage, fit = recording.stream.montage, assess_fit(recording.samples, recording.stream)
    columns = {"distance_mm": montage.distances_mm} | {name: getattr(fit, name) for name in COLUMNS}
    pairs = [
        {
            "name": name,
            **{key: float(v[k]) if np.isfinite(v[k]) else None for key, v in columns.items()},
            "usable": bool(fit.usable[k]),
        }
        for k, name in enumerate(montage.names)
    ]
    if options.json:
        reasons = fit.unavailable | {
            name: figure.reason for name, figure in fit.figures.items() if figure.value is None
        }
        figures = {name: figure.value for name, figure in fit.figures.items()}
        about = {"origin": recording.stream.origin, "light_unit": recording.stream.unit, "unavailable": reasons}
        print(json.dumps({"pairs": pairs, **figures, **about, "reseat": [each.optode for each in fit.reseat]}))
        return
    print("".join(f"{key:>15}" for key in pairs[0]))
    for pair in pairs:
        print(
            "".join(
                f"{f'{value:.3g}' if isinstance(value, float) else 'n/a' if value is None else value!s:>15}"
                for value in pair.values()
            )
        )
    lines = [f"{TITLES[name]}: {figure}" for name, figure in fit.figures.items()]
    lines += [f"{name}: unavailable. {reason}" for name, reason in fit.unavailable.items() if name in COLUMNS]
    print("", f"Data: {recording.stream.origin}.", *lines, *map(wording.reseat_line, fit.reseat), sep="\n")
