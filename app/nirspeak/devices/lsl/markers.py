"""Cue markers and answers over LSL. Cue markers never hold the words of a question or an option."""

from typing import Any

from nirspeak.devices.lsl.library import lsl, source_id
from nirspeak.model.cue import Cue, CueKind
from nirspeak.model.schedule import REST

CUES, TRIGGERS, ANSWERS = "nirspeak-cues", "Trigger", "nirspeak-answers"


def marker_text(cue: Cue) -> str:
    """Such as `rest`, `task/draw`, `option/2/draw` or `option/1+3/draw`, where the numbers are options' places.

    A question whose answer is told, as in calibration, has that place: `question/2`.
    """
    task = next((task for _, task in cue.offers if task != REST), "")
    options = [cue.told] if cue.told else [option for option, own in cue.offers if option and own == task]
    places = "+".join(str(cue.options.index(option) + 1) for option in options)
    return "/".join(filter(None, [cue.kind, places, task]))


def cue_from_marker(text: str) -> Cue:
    """Enough of a cue for a simulated participant to follow. Options are named by their place."""
    kind, _, rest = text.partition("/")
    if kind == CueKind.QUESTION:
        return Cue(CueKind.QUESTION, "", told=rest or None)
    if kind == CueKind.OPTION:
        places, _, task = rest.partition("/")
        return Cue(CueKind.OPTION, "", offers=tuple((place, task) for place in places.split("+") if task))
    return Cue(CueKind(kind) if kind in tuple(CueKind) else CueKind.REST, "", offers=((None, rest),) if rest else ())


def _outlet(name: str, form: str) -> Any:
    return lsl().StreamOutlet(lsl().StreamInfo(name, "Markers", 1, 0, form, source_id(name)))


class MarkerOutlets:
    def __init__(self, answers: bool = False) -> None:
        self._outlets = {CUES: _outlet(CUES, "string"), TRIGGERS: _outlet(TRIGGERS, "int32")}
        if answers:
            self._outlets[ANSWERS] = _outlet(ANSWERS, "string")

    def send_cue(self, cue: Cue) -> None:
        self._push(CUES, marker_text(cue))
        self._push(TRIGGERS, cue.code)

    def send_answer(self, line: str) -> None:
        self._push(ANSWERS, line)

    def close(self) -> None:
        self._outlets = {}

    def _push(self, name: str, value: str | int) -> None:
        if outlet := self._outlets.get(name):
            outlet.push_sample([value])


class CueInlet:
    """Cues from a session elsewhere, whenever there is one."""

    def __init__(self) -> None:
        self._resolver = lsl().ContinuousResolver(prop="name", value=CUES, forget_after=2.0)
        self._inlet: Any = None
        self._lost: str | None = None

    def cues(self) -> list[Cue]:
        if not self._inlet and (found := [info for info in self._resolver.results() if info.uid() != self._lost]):
            self._inlet, self._lost = lsl().StreamInlet(found[0], recover=False), found[0].uid()
        try:
            return [cue_from_marker(text) for (text,) in self._inlet.pull_chunk(0.0)[0]] if self._inlet else []
        except RuntimeError:
            self._inlet = None
            return []
