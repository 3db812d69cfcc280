"""What a chart is, and how it becomes a picture."""

import io
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from nirspeak.model.colours import BANNER, NEUTRAL
from nirspeak.model.recording import Marker

DPI = 96
MOST_NAMED = 40
_drawing = threading.Lock()  # matplotlib's settings belong to the whole process


@dataclass(frozen=True)
class Chart:
    """`draw` takes an empty matplotlib figure. A `banner` is printed across the picture's top."""

    draw: Callable[[Any], None]
    summary: str = ""
    banner: str = ""


@dataclass(frozen=True)
class Ink:
    ground: str
    text: str
    line: str


PAPER = Ink("#FFFFFF", "#171C22", "#8A95A3")


def render(chart: Chart, size_px: tuple[int, int], ink: Ink, form: str, sharpness: float = 1.0) -> bytes:
    """As "png" or "svg". Typed text is never taken for mathematics."""
    import warnings

    from matplotlib import rc_context
    from matplotlib.figure import Figure

    style: dict[Any, Any] = {
        "text.parse_math": False,
        "font.size": 9.5,
        "axes.titlesize": 10.5,
        "legend.frameon": False,
    }
    style |= {"axes.spines.top": False, "axes.spines.right": False, "axes.edgecolor": ink.line, "svg.fonttype": "none"}
    style |= dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), ink.text)
    style |= dict.fromkeys(("figure.facecolor", "axes.facecolor"), ink.ground)
    picture = io.BytesIO()
    with _drawing, rc_context(style):
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        figure = Figure((size_px[0] / DPI, size_px[1] / DPI), layout="constrained")
        chart.draw(figure)
        if chart.banner:
            figure.suptitle(chart.banner, color="black", weight="bold", backgroundcolor=BANNER)
        figure.savefig(picture, format=form, dpi=DPI * sharpness, metadata={"Date": None} if form == "svg" else None)
    return picture.getvalue()


def plain_log(axis: Any) -> None:
    """Figures for a logarithmic axis. The usual ones are set as mathematics."""
    from matplotlib.ticker import NullFormatter

    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def shade(axes: Any, cues: Sequence[Marker], per_s: float = 1.0, named: bool = False) -> None:
    spans = [(cue.onset_s * per_s, cue.duration_s * per_s) for cue in cues]
    axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), color=NEUTRAL, alpha=0.2, linewidth=0)
    for cue in cues if named and len(cues) <= MOST_NAMED else ():
        where = {"xycoords": ("data", "axes fraction"), "rotation": 90, "va": "top", "size": 8}
        axes.annotate(cue.name[:18], (cue.onset_s * per_s, 1), **where)
