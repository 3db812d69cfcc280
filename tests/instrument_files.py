"""One made-up measurement, and writers that store it as each instrument and program does."""

import json
import struct
from dataclasses import dataclass
from datetime import datetime

import h5py
import numpy as np
from scipy.io import savemat

from nirspeak.formats.vendors.hitachi import holder_grid

PAIRS, SOURCES_MM, DETECTORS_MM = holder_grid("3x5", 22)
WAVELENGTHS_NM = (730, 850)
RATE_HZ = 5.0
STARTED = datetime(2021, 3, 4, 10, 20)
COLUMNS = [(source, detector, k + 1) for source, detector in PAIRS.tolist() for k in range(2)]


@dataclass
class Measured:
    """`frames` numbers the samples that were not lost, `light` is (sample, pair, 2), and markers are (frame, code)."""

    frames: np.ndarray
    light: np.ndarray
    markers: list

    @property
    def times_s(self):
        return self.frames / RATE_HZ

    @property
    def table(self):
        return self.light.reshape(len(self.light), -1)

    @property
    def codes(self):
        return np.array([dict(self.markers).get(frame, 0) for frame in self.frames])


def brief(lost=range(0)):
    """A minute, with codes 1 and 2 at 10 and 40 s."""
    frames = np.setdiff1d(np.arange(300), lost)
    return Measured(frames, 1 + np.random.default_rng(0).random((len(frames), len(PAIRS), 2)), [(50, 1), (200, 2)])


def write_snirf(folder, measured, name="a.snirf", stimuli=True):
    with h5py.File(folder / name, "w") as file:
        tags = {"LengthUnit": "mm", "TimeUnit": "s", "MeasurementDate": "2021-03-04", "MeasurementTime": "10:20:00"}
        content = {f"metaDataTags/{key}": value for key, value in tags.items()}
        content |= {"probe/sourcePos3D": SOURCES_MM, "probe/detectorPos3D": DETECTORS_MM}
        content |= {"probe/wavelengths": WAVELENGTHS_NM, "data1/measurementLists/dataType": [1] * len(COLUMNS)}
        content |= {"data1/time": measured.times_s, "data1/dataTimeSeries": measured.table}
        for what, numbers in zip(("source", "detector", "wavelength"), np.transpose(COLUMNS), strict=True):
            content[f"data1/measurementLists/{what}Index"] = numbers
        for code in {code for _, code in measured.markers if stimuli}:
            content[f"stim{code}/name"] = str(code)
            content[f"stim{code}/data"] = [(frame / RATE_HZ, 0, 1) for frame, own in measured.markers if own == code]
        for key, value in content.items():
            file[f"nirs/{key}"] = value
    return folder / name


def write_bids(folder, measured):
    rows = "".join(f"{frame / RATE_HZ}\t0\t{code}\n" for frame, code in measured.markers)
    (folder / "sub-1_task-a_events.tsv").write_text("onset\tduration\tvalue\n" + rows)
    return write_snirf(folder, measured, "sub-1_task-a_nirs.snirf", stimuli=False)


def homer_variables(measured):
    layout = {"SrcPos": SOURCES_MM, "DetPos": DETECTORS_MM, "Lambda": np.array([WAVELENGTHS_NM], float)}
    layout |= {"MeasList": np.insert(COLUMNS, 2, 1, axis=1).astype(float), "SpatialUnit": "mm"}
    stimuli = 1.0 * (measured.codes[:, None] == [1, 2])
    return {"d": measured.table, "t": measured.times_s[:, None], "s": stimuli, "SD": layout}


def write_homer(folder, measured, **changes):
    savemat(folder / "a.nirs", homer_variables(measured) | changes)
    return folder / "a.nirs"


def write_homer_73(folder, measured, names=("1", "2")):
    def store(group, name, value):
        if isinstance(value, dict):
            child = group.create_group(name)
            for key, each in value.items():
                store(child, key, each)
        elif isinstance(value, str):
            group[name] = np.frombuffer(value.encode("utf-16-le"), "<u2")[:, None]
            group[name].attrs["MATLAB_class"] = np.bytes_("char")
        else:
            group[name] = value.T

    with h5py.File(folder / "a.nirs", "w", userblock_size=512) as file:
        for name, value in (homer_variables(measured) | {"#refs#": dict(zip("ab", names, strict=True))}).items():
            store(file, name, value)
        file.create_dataset("CondNames", data=[[file[f"#refs#/{key}"].ref] for key in "ab"], dtype=h5py.ref_dtype)
    with (folder / "a.nirs").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return folder / "a.nirs"


def xdf_stream(name, sort, rate_hz, form, stamps_s, rows, description=""):
    """A header, and the bytes of the samples."""
    header = (
        f"<info><name>{name}</name><type>{sort}</type><channel_count>{len(rows[0])}</channel_count>"
        f"<nominal_srate>{rate_hz}</nominal_srate><channel_format>{form}</channel_format><desc>{description}</desc></info>"
    )

    def packed(row):
        if form == "string":
            return b"".join(bytes([1, len(text.encode())]) + text.encode() for text in row)
        return np.asarray(row, "<i4" if form == "int32" else "<f8").tobytes()

    samples = b"".join(struct.pack("<Bd", 8, at_s) + packed(row) for at_s, row in zip(stamps_s, rows, strict=True))
    return header.encode(), struct.pack("<BI", 4, len(rows)) + samples


def write_xdf(folder, measured, others=None, late_s=0.0):
    def chunk(tag, content):
        return b"\x04" + struct.pack("<IH", len(content) + 2, tag) + content

    channels = "".join(
        f"<channel><source>S{s}</source><detector>D{d}</detector><wavelen>{WAVELENGTHS_NM[k - 1]}</wavelen></channel>"
        for s, d, k in COLUMNS
    )
    optodes = "".join(
        f"<optode><label>{job[0].upper()}{k}</label><function>{job}</function>"
        f"<location><X>{x}</X><Y>{y}</Y></location></optode>"
        for job, places in (("source", SOURCES_MM), ("detector", DETECTORS_MM))
        for k, (x, y, _) in enumerate(places, 1)
    )
    description = f"<channels>{channels}</channels><optodes>{optodes}</optodes>"
    stamps_s = 1000 + measured.times_s + late_s
    streams = [xdf_stream("Cap", "NIRS", RATE_HZ, "double64", stamps_s, measured.table, description)]
    if others is None:
        stamps_s, codes = zip(*((1000 + frame / RATE_HZ, [code]) for frame, code in measured.markers), strict=True)
        others = [xdf_stream("Cues", "Markers", 10, "int32", stamps_s, codes)]
    content = b"XDF:" + chunk(1, f"<info><version>1.0</version><datetime>{STARTED}</datetime></info>".encode())
    for number, (header, samples) in enumerate(streams + others, 1):
        content += chunk(2, struct.pack("<I", number) + header) + chunk(3, struct.pack("<I", number) + samples)
    (folder / "a.xdf").write_bytes(content)
    return folder / "a.xdf"


def _write_wavelengths(folder, name, measured, places, columns):
    """NIRx files have no time stamps, so a lost sample is a row of NaN."""
    for k in range(2):
        table = np.full((measured.frames[-1] + 1, columns), np.nan)
        table[np.ix_(measured.frames, places)] = measured.light[:, :, k]
        np.savetxt(folder / f"{name}.wl{k + 1}", table, "%.7f")


def write_nirstar(folder, measured, version="14.2", name="NIRS-001"):
    """With no .inf file."""
    (folder := folder / "a").mkdir(exist_ok=True)
    every = [(s + 1, d + 1) for s, d in np.ndindex(len(SOURCES_MM), len(DETECTORS_MM))]
    mask = np.reshape([list(pair) in PAIRS.tolist() for pair in every], (len(SOURCES_MM), -1)).astype(int)
    lines = [
        *("[GeneralInfo]", 'Date="Thu, Mar 4, 2021"', 'Time="10:20:00.000"', f'NIRStar="{version}"'),
        *("[ImagingParameters]", 'Wavelengths="730\t850"', f"SamplingRate={RATE_HZ}", "[DataStructure]"),
        'S-D-Key="' + "".join(f"{s}-{d}:{k}," for k, (s, d) in enumerate(every, 1)) + '"',
        *('S-D-Mask="#', *("\t".join(map(str, row)) for row in mask), '#"', f'ChanDis="{"30.0 " * len(PAIRS)}"'),
    ]
    (folder / f"{name}.hdr").write_text("\r\n".join(lines))
    (folder / f"{name}.evt").write_text("".join(f"{at}\t{code % 2}\t{code // 2}\t0\n" for at, code in measured.markers))
    probes = {"coords_s3": SOURCES_MM / 10, "coords_d3": DETECTORS_MM / 10, "index_c": PAIRS}
    savemat(folder / f"{name}_probeInfo.mat", {"probeInfo": {"probes": probes}})
    _write_wavelengths(folder, name, measured, [every.index(tuple(pair)) for pair in PAIRS.tolist()], len(every))
    return folder


def write_aurora(folder, measured):
    (folder := folder / "a").mkdir()
    lines = ["[GeneralInfo]", f"Date={STARTED}.0", f"Sampling rate={RATE_HZ}", "experiment_subject_age="]
    lines += ["[DataStructure]", "Channel indices=", ", ".join(f"{s - 1}-{d - 1}" for s, d in PAIRS), ""]
    (folder / "day_config.hdr").write_text("\n".join(lines))
    (folder / "day_lsl.tri").write_text("".join(f"2021-03-04T10:20:01.5;{at};{n}\n" for at, n in measured.markers))
    probes = {"coords_s3": SOURCES_MM.tolist(), "coords_d3": DETECTORS_MM.tolist(), "index_c": PAIRS.tolist()}
    (folder / "day_probeInfo.json").write_text(json.dumps({"probeInfo": {"probes": probes}}))
    _write_wavelengths(folder, "day", measured, range(len(PAIRS)), len(PAIRS))
    return folder


def _lines(separator, *columns):
    return [separator.join(map(str, row)) for row in zip(*columns, strict=True)]


def _cells(table, separator):
    return [separator.join(f"{value:.7f}" for value in row) for row in table]


def write_hitachi(folder, measured):
    """Its samples are numbered without a break, and only the time of day shows a pause."""
    names = ",".join(f"CH{k}({nm + 1.5})" for k in range(1, len(PAIRS) + 1) for nm in WAVELENGTHS_NM)
    lines = ["Header", "Age,", "Date,2021/03/04 10:20", "Mode,3x5", "Wave[nm],730,850", "Sampling Period[s],0.2", ""]
    clock = [f"10:{20 + int(at_s // 60)}:{at_s % 60:05.2f}" for at_s in measured.times_s]
    rows = _lines(",", range(1, len(clock) + 1), _cells(measured.table, ","), measured.codes, clock)
    (folder / "a.csv").write_text("\r\n".join([*lines, "Data", f"Probe1,{names},Mark,Time", *rows, ""]))
    return folder / "a.csv"


def write_shimadzu(folder, measured):
    lines = [" [File Information]  \t\t [Data Line]\t6", "Measured Date\t2021/03/04 10:20:00"]
    lines += ["".join(f"({s},{d})" for s, d in PAIRS)]
    lines += [" \t \t \t \t" + "\t".join(f"  ch-{k:2}" for k in range(1, len(PAIRS) + 1) for _ in range(2))]
    lines += ["Time(sec)\tTask\tMark\tCount\t" + "\t".join([" Abs730nm\t Abs850nm"] * len(PAIRS))]
    marks = ["0Z", *np.sign(measured.codes[1:])]
    tasks, absorbance = [f"{code:02}" for code in measured.codes], _cells(-np.log10(measured.table), "\t")
    rows = _lines("\t", measured.times_s, tasks, marks, [0] * len(marks), absorbance)
    (folder / "a.txt").write_text("\r\n".join([*lines, *rows, ""]))
    return folder / "a.txt"


def write_cobi(folder, measured):
    """Its headband has room for the first 16 pairs."""
    table = np.insert(measured.light[:, :16], 1, 0.01, axis=2).reshape(len(measured.light), -1)
    rows = _lines("\t", measured.times_s + 2, _cells(table, "\t"))
    lines = ["fnirUSB.dll log file", "Start Time:\tThu Mar 04 10:20:00 2021", "Start Code:\t500.0\t500000"]
    lines += ["-2 Baseline Started", *rows[:20], "-3 Baseline values", "0" + "\t1" * 48, "-4 Baseline end", *rows[20:]]
    (folder / "a.nir").write_text("\n".join([*lines, "-1 Device Stopped"]))
    (by_hand, code), *sent = measured.markers
    (folder / "a.mrk").write_text(f"{502 + by_hand / RATE_HZ}\t{code}\t0\tkey\n")
    (folder / "a_C.mrk").write_text("Marker file\n" + "".join(f"{2 + at / RATE_HZ}\t{n}\t{at}\n" for at, n in sent))
    return folder / "a.nir"


WRITERS = (
    *(write_snirf, write_bids, write_homer, write_homer_73, write_xdf),
    *(write_nirstar, write_aurora, write_hitachi, write_shimadzu, write_cobi),
)
