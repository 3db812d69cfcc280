"""Making `tapping.snirf` from D'Amelio et al.'s capture of a Cortivision cap over LSL.

The capture has neither positions nor the tasks' lengths. So optodes stand at the template positions of their 10-5
names, and each task is given an assumed length. Nothing here goes through nirspeak's own readers or writers, since the
file is used to test them.
"""

import json
import logging
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pyxdf

CAPTURE = "cortivision-tapping/sub-001_ses-001_task-fingertapping_recording.xdf"
CHANNEL_LIST = "cortivision-tapping/sub-001_ses-001_task-fingertapping_nirs.json"
LIGHT_STREAM, MARKER_STREAM = "Photon_Cap_C2022044_RAW", "eeg_markers"
MARKERS = ("LEFT", "RIGHT", "NOTHING")
TASK_S = 7.0
WAVELENGTHS_NM = (760.0, 850.0)
# From the standard 10-5 template (Oostenveld and Praamstra 2001), as MNE-Python gives it.
DETECTORS_MM = (
    (-36.158, -9.9839, 89.752),  # C1
    (37.672, -9.6241, 88.412),  # C2
    (-63.5562, -47.0088, 65.624),  # CP3
    (66.6118, -46.6372, 65.58),  # CP4
    (-80.2801, -13.7597, 29.16),  # C5
    (83.4559, -12.7763, 29.208),  # C6
    (-60.1819, 22.7162, 55.544),  # FC3
    (62.2931, 23.7228, 55.63),  # FC4
)
SOURCES_MM = (
    (-51.0509, 7.1772, 74.377),  # FCC3h
    (51.8851, 7.7978, 73.507),  # FCC4h
    (-74.692, 4.3033, 45.307),  # FCC5h
    (77.002, 5.3357, 45.35),  # FCC6h
    (-76.4071, -29.7307, 49.217),  # CCP5h
    (79.0059, -28.9863, 49.628),  # CCP6h
    (-52.9281, -28.9058, 80.304),  # CCP3h
    (55.1139, -28.3862, 80.474),  # CCP4h
    (-63.5562, -55.0088, 65.624),  # of a short pair: 8 mm behind CP3
    (66.6118, -54.6372, 65.58),  # the same, behind CP4
)
SHORT_SOURCES = {13: 9, 14: 10}  # the cap's own numbers leave gaps, which SNIRF does not allow
TAGS = {
    "SubjectID": "case",
    "MeasurementDate": "unknown",
    "MeasurementTime": "unknown",
    "LengthUnit": "mm",
    "TimeUnit": "s",
    "FrequencyUnit": "Hz",
}


def derive_tapping(folder: Path, out: Path) -> None:
    """Writes the SNIRF file, from the capture and its channel list in this folder of recordings."""
    logging.getLogger("pyxdf").setLevel(logging.ERROR)  # it warns that the cap declares a wrong rate
    streams = {stream["info"]["name"][0]: stream for stream in pyxdf.load_xdf(folder / CAPTURE)[0]}
    light, markers = streams[LIGHT_STREAM], streams[MARKER_STREAM]
    channels = sorted(json.loads((folder / CHANNEL_LIST).read_text(encoding="utf-8"))["ChMontage"], key=_indices)
    rate_hz = 1 / np.diff(light["time_stamps"]).mean()
    onsets_s = markers["time_stamps"] - light["time_stamps"][0]
    with h5py.File(out, "w") as file:
        file["formatVersion"] = "1.0"
        nirs = file.create_group("nirs")
        nirs.create_group("metaDataTags").update(TAGS)
        nirs["probe/wavelengths"] = WAVELENGTHS_NM
        nirs["probe/sourcePos3D"] = SOURCES_MM
        nirs["probe/detectorPos3D"] = DETECTORS_MM
        nirs["data1/time"] = np.arange(len(light["time_stamps"])) / rate_hz
        nirs["data1/dataTimeSeries"] = light["time_series"][:, [channel["channel_idx"] for channel in channels]]
        for number, channel in enumerate(channels, 1):
            fields = ("sourceIndex", "detectorIndex", "wavelengthIndex", "dataType", "dataTypeIndex")
            for field, value in zip(fields, (*_indices(channel), 1, 1), strict=True):
                nirs[f"data1/measurementList{number}/{field}"] = np.int32(value)
        for number, name in enumerate(MARKERS, 1):
            own_s = onsets_s[np.ravel(markers["time_series"]) == name]
            nirs[f"stim{number}/name"] = name
            nirs[f"stim{number}/data"] = [(at_s, TASK_S, 1.0) for at_s in own_s]


def _indices(channel: dict[str, Any]) -> tuple[int, int, int]:
    """The numbers of its source, detector and wavelength. Optodes have names such as “S1_FCC3h”."""
    source, detector = (int(channel[optode].split("_")[0][1:]) for optode in ("source", "detector"))
    source = SHORT_SOURCES.get(source, source)
    return source, detector, WAVELENGTHS_NM.index(channel["wavelength"]) + 1
