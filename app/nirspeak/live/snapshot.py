"""How a session stands at one moment."""

from dataclasses import dataclass

from nirspeak.conversation.status import RunStatus
from nirspeak.model.record.transcript import Transcript


@dataclass(frozen=True)
class Snapshot:
    """A device is `finished` for good, or `lost` for now. `lag_s` is how far the decoder is behind the samples.

    A `problem` keeps anything from starting, and a `warning` does not. `stranded` samples wait for another folder.
    Stand-by is `listening` while it could hear a call.
    """

    now_s: float
    run: RunStatus
    transcript: Transcript
    rate_hz: float | None
    lag_s: float
    finished: bool
    lost: bool
    device_trouble: str | None
    listening: bool
    recording: bool
    stranded: bool
    problem: str | None
    warning: str | None
