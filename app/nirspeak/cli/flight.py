"""`moments`."""

import json
from argparse import Namespace

import numpy as np

from nirspeak.model.arrays import Floats
from nirspeak.model.errors import InputError, naming
from nirspeak.model.settings import Gates
from nirspeak.processing.flight.figures import NO_FLIGHT, FlightChoices, flight_figures, one_pair
from nirspeak.storage.open import open_recording

KEYS = {
    "Mean time (ps)": "mean_ps",
    "Variance (ps²)": "variance_ps2",
    "Intensity, from all photons (OD)": "photon_contrast",
    "Intensity, from the curve (OD)": "curve_contrast",
    "Amplitude (photons)": "amplitude",
    "Phase (rad)": "phase_rad",
    "Mellin-Laplace transform": "mellin_laplace",
    "Early gate (OD)": "early_contrast",
    "Late gate (OD)": "late_contrast",
}


def _listed(values: Floats) -> list[float | None]:
    return [value if np.isfinite(value) else None for value in values.astype(float).tolist()]


def moments(options: Namespace) -> None:
    recording = open_recording(options.recording, options.length_unit)
    stream, block, montage = recording.stream, recording.samples, recording.stream.montage
    with naming(options.recording):
        if not stream.flight or block.flight is None:
            raise InputError(NO_FLIGHT)
    choices = FlightChoices(options.gates or Gates(), options.average, options.harmonic_mhz, *options.transform)
    channels = []
    for pair, name in enumerate(montage.names):
        figures = flight_figures(one_pair(block, pair), stream, pair, choices)
        for k, nm in enumerate(montage.wavelengths_nm):
            channel = {"name": name, "wavelength_nm": nm, "counts": _listed(figures.counts[:, k])}
            channel |= {
                key: _listed(figures.courses[title][:, k]) for title, key in KEYS.items() if title in figures.courses
            }
            channel |= {"pathlength_factor": figures.pathlength[k], "saturation": figures.saturation}
            channel |= {"response_width_ps": figures.response_ps[k]} if figures.response_ps is not None else {}
            channels.append(channel | (vars(figures.optics[k]) if figures.optics else {}))
        if not options.json:
            means = " and ".join(
                f"{np.median(np.nan_to_num(each)):.0f}" for each in figures.courses["Mean time (ps)"].T
            )
            print(f"{name} ({stream.origin}). Mean time: {means} ps.", *figures.summary())
    if options.json:
        print(
            json.dumps(
                {
                    "channels": channels,
                    "times_s": block.times_s.tolist(),
                    "origin": stream.origin,
                    "notes": recording.notes,
                }
            )
        )
