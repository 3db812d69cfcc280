"""When stand-by chimes. Whoever relies on it may be in another room, so trouble chimes as a call does."""

from enum import Enum, auto

from nirspeak.conversation.status import Phase
from nirspeak.live.snapshot import Snapshot
from nirspeak.model.record.statement import Statement
from nirspeak.model.record.trust import lapsed


class State(Enum):
    """How stand-by stands."""

    OFF = auto()
    LISTENING = auto()
    PAUSED = auto()
    POOR_SIGNAL = auto()
    NO_HEARTBEAT = auto()
    LAPSED = auto()
    BROKEN = auto()  # the device, a cue output or the disk; it may come back
    ENDED = auto()  # in any way but by a call or on purpose
    CALLED = auto()


QUIET = (State.OFF, State.LISTENING, State.PAUSED)
UNTIL_ANSWERED = (State.ENDED, State.CALLED)


class StandByWatch:
    """It is `chiming` from each change for the worse, until someone answers or it listens again."""

    def __init__(self) -> None:
        self.state = State.OFF
        self.chiming = False

    def follow(self, before: Snapshot, now: Snapshot) -> Statement | None:
        """Returns the call, if there has just been one."""
        if calls := now.transcript.calls[len(before.transcript.calls) :]:
            self._enter(State.CALLED)
            return calls[-1]
        if now.run.phase is Phase.STANDING_BY:
            self._enter(_state_of(now))
        elif self.state not in (State.OFF, *UNTIL_ANSWERED):
            self._enter(State.ENDED)
        return None

    def answer(self) -> None:
        """Someone has come."""
        self.chiming = False
        if self.state in UNTIL_ANSWERED:
            self._enter(State.OFF)

    def end(self) -> None:
        """The operator is about to end stand-by on purpose."""
        self._enter(State.OFF)

    def _enter(self, state: State) -> None:
        if state is not self.state:
            self.state, self.chiming = state, state not in QUIET


def _state_of(snapshot: Snapshot) -> State:
    if snapshot.lost or snapshot.problem or (snapshot.run.paused and snapshot.warning):
        return State.BROKEN
    if snapshot.run.paused:
        return State.PAUSED
    if lapsed(snapshot.transcript):
        return State.NO_HEARTBEAT if snapshot.transcript.heartbeat_gone else State.LAPSED
    return State.LISTENING if snapshot.listening else State.POOR_SIGNAL
