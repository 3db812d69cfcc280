"""Finding streams."""

from typing import Any
from xml.etree.ElementTree import Element

from nirspeak.devices.lsl.library import lsl
from nirspeak.formats.streams.layout import parse_stream_xml
from nirspeak.language import tr
from nirspeak.model.errors import InputError

SEARCH_S = 1.0
PATIENCE_S = 10.0
BUFFER_S = 60


def optical_streams() -> list[str]:
    """The names of the fNIRS streams that can be seen now."""
    return sorted({info.name() for info in lsl().resolve_streams(SEARCH_S) if info.type().lower() in ("nirs", "fnirs")})


def resolve(name: str, computer: str | None = None) -> tuple[Any, list[Any]]:
    """The stream of this name, in any letter case, and all the others that were seen, from `computer` if given."""
    for wait_s in (SEARCH_S, 2 * SEARCH_S):
        streams = [info for info in lsl().resolve_streams(wait_s) if computer in (None, info.hostname())]
        named = [info for info in streams if info.name().casefold() == name.casefold()]
        if len({info.hostname() for info in named}) > 1:  # it could be the person in the next bed
            raise InputError(
                tr("Several computers send an LSL stream called “{name}”. Rename yours in its software.", name=name)
            )
        if named:
            return max(named, key=lambda info: info.created_at()), streams
    seen = ", ".join(sorted({info.name() for info in streams})) or tr("none")
    if computer:
        missing = tr(
            "No LSL stream from {computer} is called “{name}” (streams seen: {seen}).",
            computer=computer,
            name=name,
            seen=seen,
        )
    else:
        missing = tr("No LSL stream is called “{name}” (streams seen: {seen}).", name=name, seen=seen)
    mend = tr("Start streaming in the device's software, and let it through the firewall.")
    raise InputError(f"{missing} {mend}")


def inlet_for(info: Any) -> Any:
    """An inlet without recovery, since liblsl would then hide a lost stream, and adopt one with other channels."""
    return lsl().StreamInlet(info, BUFFER_S, recover=False, processing_flags=lsl().proc_clocksync)


def described(inlet: Any) -> Element:
    """A stream's whole header. Only an inlet can fetch it."""
    return parse_stream_xml(inlet.info(PATIENCE_S).as_xml())
