"""Whatever the operator, the device and a lagging decoder do, in whatever order, the story stays true."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from helpers import small_stream
from nirspeak.conversation.fold import transcript_of
from nirspeak.conversation.ledger import Present
from nirspeak.conversation.machine import Machine
from nirspeak.conversation.replay import run_through
from nirspeak.conversation.status import Phase
from nirspeak.decoding.base import Decoder
from nirspeak.decoding.pipeline import Pipeline
from nirspeak.decoding.registry import METHODS, Method
from nirspeak.model import events as ev
from nirspeak.model.answer import Evidence, Readiness, Stakes, Verdict
from nirspeak.model.errors import InputError
from nirspeak.model.question import Question
from nirspeak.model.recording import Block
from nirspeak.model.schedule import Role
from nirspeak.model.settings import Settings
from nirspeak.protocol.spec import Protocol
from nirspeak.spelling.predictor import predictor_for
from nirspeak.storage import layout
from nirspeak.wording import results as wording

RATE_HZ = 2.0
STREAM = small_stream(rate_hz=RATE_HZ)
DRAW = {"format": 2, "title": "Short", "tasks": {"draw": {"cue": "Draw"}}}
ASKING = {"options": [2, 6], "tasks": ["draw"], "read_s": 2, "window_s": 5, "recovery_s": 3, "trials": 2}
TOLD = {"words": ["A", "B", "C"], "rounds": 1, "rest_s": 2, "blocks": 2, "task_s": 5, "recovery_s": 5}
BLOCKS = {"rest_s": 2, "blocks": 3, "least_blocks": 2, "task_s": 3, "recovery_s": 3}
TRIALS = {"recovery_s": 4, "baseline_s": 1, "trials": [{"task": "draw", "task_s": 3, "count": 2}]}
CONVERSATIONS = [
    Protocol.from_keys("live", DRAW | {"calibration": TOLD, "question": ASKING | {"live": True, "most_windows": 12}}),
    Protocol.from_keys("fixed", DRAW | {"calibration": BLOCKS, "question": ASKING | {"stop_early": True}}),
]
STUDIES = [
    Protocol.from_keys("rest", DRAW | {"phases": [{"title": "Rest", "rest_s": 5}]}),
    Protocol.from_keys(
        "trials", DRAW | {"phases": [TRIALS | {"title": "A", "use": "train"}, TRIALS | {"title": "B", "use": "test"}]}
    ),
]


class Whimsical(Decoder):
    """Its choice depends on every window that it is given and on the time, so any difference in a replay shows.

    While `keen`, it chooses the first option, which confirms a message and calls.
    """

    keen = False

    def __init__(self, rested_on):
        self._rested_on = rested_on

    def weigh(self, history, asked):
        options = list(asked.tasks)
        whim = int(sum(window.onset_s for window in asked.windows) * 7 + history.now_s) // 2
        self._rested_on[asked.windows[0].question, history.now_s] = {window.onset_s for window in asked.windows}
        choice = options[whim // 3 % len(options)] if whim % 3 == 0 else None
        if self.keen and (choice or asked.over):
            choice = options[0]
        return Evidence(dict.fromkeys(options, 1 / len(options)), choice=choice)


class Bedside(RuleBasedStateMachine):
    rested_on = {}  # noqa: RUF012 - the stand-in decoder writes here
    seen = Counter()  # noqa: RUF012

    def __init__(self):
        super().__init__()
        self.rested_on.clear()
        Whimsical.keen = False
        self.machine = Machine(STREAM)
        self.blocks, self.events, self.said = [], [], {}
        self.decodable = []
        self.sample, self.plugged, self.lagging = 0, True, False

    def command(self, action):
        before = self.machine.transcript
        try:
            action()
        except InputError:
            assert self.machine.transcript is before
        self.settle()

    def settle(self):
        machine, ledger = self.machine, self.machine.ledger
        while True:
            if not self.lagging:
                machine.decode()
            machine.runner.advance(ledger.now_s)
            if not (ledger.requests or (ledger.undecoded and not self.lagging)):
                break
            while ledger.requests:
                if isinstance(request := ledger.requests.popleft(), Present):
                    assert not (machine.lost and request.cue.active)
                    machine.runner.shown(request.number, ledger.now_s, 0.0)
        while ledger.unrecorded:
            item = ledger.unrecorded.popleft()
            (self.blocks if isinstance(item, Block) else self.events).append(item)
            if isinstance(item, Block | ev.DecoderEvent):
                self.decodable.append(item)

    def start(self, make):
        self.command(lambda: self.machine.start(make(self.machine.runs)))

    @initialize(protocol=st.sampled_from(CONVERSATIONS))
    def begin_calibrated(self, protocol):
        self.calibrate(protocol, False)
        self.wait(60)

    @rule(protocol=st.sampled_from(CONVERSATIONS + STUDIES), fixed_order=st.booleans())
    def calibrate(self, protocol, fixed_order):
        self.start(lambda runs: runs.of_protocol(protocol, Settings("whimsical", fixed_order=fixed_order)))

    @rule(options=st.sampled_from(["AB", "ABC"]), seconds=st.sampled_from([0, 9, 13, 15, 40]))
    def ask(self, options, seconds):
        self.start(lambda runs: runs.question(Question("Which?", tuple(options))))
        self.wait(seconds)

    @rule(seconds=st.sampled_from([9, 40]))
    def confirm(self, seconds):
        if asked := [entry for entry in self.machine.transcript.entries if entry.kind is ev.RunKind.QUESTION]:
            self.start(lambda runs: runs.confirmation(asked[-1].name))
            self.wait(seconds)

    @rule()
    def check(self):
        self.start(lambda runs: runs.check(0))

    @rule(name=st.sampled_from(["pause", "resume", "repeat", "stop"]))
    def press(self, name):
        self.command(getattr(self.machine, name))

    @rule(seconds=st.sampled_from([3, 7, 15]), name=st.sampled_from(["pause", "repeat", "stop"]))
    def press_while_the_decoder_is_behind(self, seconds, name):
        self.lagging = True
        self.wait(seconds)
        self.press(name)

    @rule(lagging=st.booleans())
    def lag(self, lagging):
        self.lagging = lagging
        self.settle()

    @rule(plugged=st.booleans())
    def plug(self, plugged):
        self.plugged = plugged

    @rule(seconds=st.sampled_from([1, 3, 7, 15, 40]))
    def wait(self, seconds):
        machine = self.machine
        for _ in range(seconds):
            times_s = (self.sample + np.arange(RATE_HZ)) / RATE_HZ
            self.sample += len(times_s)
            machine.set_time(times_s[-1])
            if self.plugged:
                machine.feed(Block(times_s, np.ones((len(times_s), 3, 2)), np.empty((len(times_s), 0))))
            elif times_s[-1] - machine.ledger.sampled_s > machine.longest_silence_s:
                machine.device_lost()
            self.settle()

    @invariant()
    def no_answer_rests_on_a_voided_window(self):
        transcript = self.machine.transcript
        void = {window.onset_s for window in transcript.windows if window.role is Role.VOID}
        for entry in transcript.entries:
            if entry.said and not entry.rejected:
                assert not void & self.rested_on[entry.name, entry.answer.decided_at_s]

    @invariant()
    def only_a_confirmation_changes_what_was_said(self):
        transcript = self.machine.transcript
        for entry in transcript.entries:
            if entry.answer and entry.kind is not ev.RunKind.STUDY:
                agreement = wording.agreement(entry, transcript)
                remarks = [line for line in wording.remarks(entry, transcript) if line != agreement]
                now = wording.result(entry), remarks, entry.checked
                assert self.said.setdefault(entry.name, now) == now
                askings = len(transcript.askings(entry)), transcript.denied(entry)
                assert self.said.setdefault((entry.name, askings), agreement) == agreement

    @invariant()
    def nothing_is_taught_before_its_end_or_on_its_own_word(self):
        known = self.machine.transcript.known
        for event in (event for event in self.events if isinstance(event, ev.Taught)):
            for entry in (known[name] for name in event.meant if name in known):
                assert entry.answer.decided_at_s <= event.at_s
                assert entry.check or sum(name in known for name in event.meant) > 1

    @invariant()
    def no_pick_is_an_answer(self):
        assert not any(name.startswith("pick") for name in self.machine.transcript.known)

    def check_picks(self):
        """Each ends once, and a message or a call follows only the first option of a pick at its full bar."""
        began = {event.question: event for event in self.events if isinstance(event, ev.QuestionBegan) and event.stakes}
        ended = [event.question for event in self.events if isinstance(event, ev.Picked)]
        assert ended == list(began)
        needed, last = {ev.MessageConfirmed: Stakes.FULL, ev.Called: Stakes.CALL}, None
        for event in self.events:
            last = event if isinstance(event, ev.Picked) else last
            if type(event) in needed:
                pick = began[last.question]
                assert (pick.stakes, pick.options[0], pick.run) == (needed[type(event)], last.choice, event.run)

    def teardown(self):
        self.plugged, self.lagging = True, False
        self.wait(1)
        self.press("resume")
        if self.machine.runner.phase in (Phase.SPELLING, Phase.STANDING_BY):  # these need never end
            number = self.machine.transcript.pick.number
            self.wait(110)
            assert not self.machine.runner.run or self.machine.transcript.pick.number > number, "a pick hangs"
            self.press("stop")
        for _ in range(100):
            self.wait(10 * bool(self.machine.runner.run))
        self.wait(4)
        transcript = self.machine.transcript
        assert not (self.machine.runner.run or transcript.calibrating), "something hangs"
        ends = Counter(event.question for event in self.events if isinstance(event, ev.Answered))
        asked = (event for event in self.events if isinstance(event, ev.QuestionBegan) and not event.stakes)
        assert ends == Counter(event.question for event in asked)
        self.check_picks()
        assert set(ends.values()) <= {1} and all(run.complete is not None for run in transcript.runs.values())
        stored = [layout.unpack_event(layout.pack_event(event)) for event in self.events]
        assert transcript_of(stored) == transcript
        again = run_through(STREAM, self.blocks, stored)
        assert [(e.answer, e.checked) for e in again.entries] == [(e.answer, e.checked) for e in transcript.entries]
        decoder = Pipeline(STREAM)
        results = [result for item in self.decodable for result in decoder.take(item)]
        assert [each for each in results if isinstance(each, ev.Picked)] == [
            event for event in self.events if isinstance(event, ev.Picked)
        ]
        self.seen.update(type(event).__name__ for event in self.events)
        self.seen.update(f"said in {entry.kind}" for entry in transcript.entries if entry.said)


class Speaking(Bedside):
    """It begins with a message or on stand-by, so that the other actions fall among the picks."""

    seen = Counter()  # noqa: RUF012

    @initialize(first=st.sampled_from(["spell", "offer", "stand_by"]), keen=st.booleans())
    def begin_calibrated(self, first, keen):
        Whimsical.keen = keen
        self.calibrate(CONVERSATIONS[0], False)
        self.wait(60)
        if first == "spell":
            self.spell(False, 9)
        else:
            getattr(self, first)(9)

    @rule(go_on=st.booleans(), seconds=st.sampled_from([3, 15, 60]))
    def spell(self, go_on, seconds):
        unfinished = self.machine.transcript.unfinished if go_on else None
        self.start(lambda runs: runs.message(predictor_for("nl"), unfinished and unfinished.draft))
        self.wait(seconds)

    @rule(seconds=st.sampled_from([3, 40]))
    def offer(self, seconds):
        self.start(lambda runs: runs.phrase("dank je."))
        self.wait(seconds)

    @rule(seconds=st.sampled_from([15, 60]))
    def stand_by(self, seconds):
        self.start(lambda runs: runs.stand_by())
        self.wait(seconds)


@pytest.fixture
def whimsical(monkeypatch):
    def calibrate(localizer, began):
        verdict = Verdict(Readiness.READY, 0.001, len(localizer.blocks), enough=True)
        return verdict, lambda: Whimsical(Bedside.rested_on)

    monkeypatch.setitem(METHODS, "whimsical", Method("", calibrate, chooses=True))


def test_any_order_of_actions(whimsical):
    run_state_machine_as_test(Bedside, settings=settings(max_examples=120, stateful_step_count=25))
    assert all(Bedside.seen[name] for name in ("TrialVoided", "Gap", "said in question")), Bedside.seen


@pytest.mark.parametrize("protocol", CONVERSATIONS)
def test_an_answer_from_a_round_that_was_voided_while_the_decoder_was_behind_is_never_given(whimsical, protocol):
    bedside = Bedside()
    bedside.begin_calibrated(protocol)
    for behind_s in range(10, 18):
        bedside.ask("AB", 0)
        bedside.press_while_the_decoder_is_behind(behind_s, "repeat")
        bedside.lag(False)
        bedside.no_answer_rests_on_a_voided_window()
        bedside.wait(60)
        bedside.confirm(60)
        bedside.only_a_confirmation_changes_what_was_said()
    assert bedside.machine.transcript.tally[0] >= 8
    bedside.teardown()


def test_any_order_of_actions_while_the_participant_speaks_first(whimsical):
    run_state_machine_as_test(Speaking, settings=settings(max_examples=60, stateful_step_count=15))
    assert all(Speaking.seen[name] for name in ("Spelt", "Picked", "QuestionVoided")), Speaking.seen
