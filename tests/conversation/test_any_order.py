"""Whatever the operator, the device and a lagging decoder do, in whatever order, the story stays true."""

import csv
import tempfile
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from at_the_machine import DRAW, FIXED, LIVE, STREAM, Bedside, Puppet
from nirspeak.api.answer import answers_of, statement_of
from nirspeak.conversation.replay import run_through
from nirspeak.conversation.status import Phase
from nirspeak.conversation.wording import results as wording
from nirspeak.conversation.wording import statements
from nirspeak.decoding.pipeline import Pipeline
from nirspeak.live.news import to_speak
from nirspeak.model import events as ev
from nirspeak.model.answer import Evidence, Stakes
from nirspeak.model.record.fold import transcript_of
from nirspeak.model.record.statement import StatementKind
from nirspeak.model.record.trust import lapsed
from nirspeak.model.recording import Recording
from nirspeak.model.schedule import Role
from nirspeak.model.stream import Origin
from nirspeak.protocol.spec import Protocol
from nirspeak.review.export.anonymous import anonymous
from nirspeak.review.export.catalogue import export
from nirspeak.review.export.choices import ExportOptions
from nirspeak.storage import layout
from nirspeak.storage.people.message_store import MessageStore
from nirspeak.storage.people.profile import Profile

pytestmark = pytest.mark.usefixtures("puppet")
TRIALS = {"recovery_s": 4, "baseline_s": 1, "trials": [{"task": "draw", "task_s": 3, "count": 2}]}
CONVERSATIONS = [LIVE, FIXED]
STUDIES = [
    Protocol.from_keys("rest", DRAW | {"phases": [{"title": "Rest", "rest_s": 5}]}),
    Protocol.from_keys(
        "trials", DRAW | {"phases": [TRIALS | {"title": "A", "use": "train"}, TRIALS | {"title": "B", "use": "test"}]}
    ),
]


class Whimsy:
    """Its choice depends on every window that it is given and on the time, so any difference in a replay shows.

    If `keen`, it chooses the first option, which confirms a message and calls.
    """

    def __init__(self, keen):
        self.keen, self.rested_on = keen, {}

    def __call__(self, asked, now_s):
        options = list(asked.tasks)
        whim = int(sum(window.onset_s for window in asked.windows) * 7 + now_s) // 2
        self.rested_on[asked.name, now_s] = {window.onset_s for window in asked.windows}
        choice = options[whim // 3 % len(options)] if whim % 3 == 0 else None
        if self.keen and (choice or asked.over):
            choice = options[0]
        return Evidence(dict.fromkeys(options, 1 / len(options)), choice=choice)


class Sitting(Bedside):
    """One person's session, with all that was spoken in the room and kept in their profile."""

    def __init__(self, keen, profile):
        super().__init__()
        self.whimsy = Puppet.mind = Whimsy(keen)
        self.store = MessageStore(profile, Origin.MEASURED, self.transcript)
        self.spoken, self.said, self.made = [], {}, {}
        self._before = self.snapshot()

    def settle(self):
        super().settle()
        if self.transcript is not self._before.transcript:
            before, self._before = self._before, self.snapshot()
            self.spoken += [(each, statements.spoken(each, "en")) for each in to_speak(before, self._before, True)]
            self.store.follow(self.transcript)


class Answering(RuleBasedStateMachine):
    seen = Counter()  # noqa: RUF012

    def __init__(self):
        super().__init__()
        self.people = [Profile.create(), Profile.create(), None]
        self.own_words = {profile.code: set() for profile in self.people if profile}

    def sit(self, person, protocol, keen, vouched=True):
        self.profile, Puppet.vouches = self.people[person], vouched
        self.at = Sitting(keen, self.profile)
        kept = self.own_words[self.profile.code] if self.profile else set()
        assert set(self.at.store.sayings.messages) == kept and (self.profile or not self.at.store.sayings.draft)
        self.at.calibrate(protocol).wait(60)

    @initialize(protocol=st.sampled_from(CONVERSATIONS), vouched=st.booleans())
    def begin_calibrated(self, protocol, vouched):
        self.sit(0, protocol, False, vouched)

    @rule(person=st.sampled_from([0, 1, 2]), keen=st.booleans())
    def change_of_person(self, person, keen):
        self.teardown()
        self.sit(person, LIVE, keen)
        self.seen["change of person"] += 1

    @rule(protocol=st.sampled_from(CONVERSATIONS + STUDIES), fixed_order=st.booleans())
    def calibrate(self, protocol, fixed_order):
        self.at.calibrate(protocol, fixed_order)

    @rule(options=st.sampled_from(["AB", "ABC"]), seconds=st.sampled_from([0, 9, 13, 15, 40]))
    def ask(self, options, seconds):
        self.at.ask(options).wait(seconds)

    @rule(seconds=st.sampled_from([9, 40]))
    def confirm(self, seconds):
        if asked := [entry for entry in self.at.transcript.entries if entry.kind is ev.RunKind.QUESTION]:
            self.at.confirm(asked[-1].name).wait(seconds)

    @rule()
    def check(self):
        self.at.check()

    @rule(then=st.sampled_from(["ask", "offer", "stand_by"]))
    def fail_a_check(self, then):
        self.at.press("stop").check().wait(60).press("stop")
        getattr(self.at, then)().wait(60)

    @rule(how=st.sampled_from(["lose_the_head", "be_away"]), then=st.sampled_from(["ask", "offer", "stand_by"]))
    def go_away(self, how, then):
        getattr(self.at, how)()
        getattr(self.at, then)().wait(60)

    @rule(name=st.sampled_from(["pause", "resume", "repeat", "stop"]))
    def press(self, name):
        self.at.press(name)

    @rule(seconds=st.sampled_from([3, 7, 15]), name=st.sampled_from(["pause", "repeat", "stop"]))
    def press_while_the_decoder_is_behind(self, seconds, name):
        self.at.lagging = True
        self.at.wait(seconds).press(name)

    @rule(name=st.sampled_from(["lagging", "plugged", "worn"]), on=st.booleans())
    def switch(self, name, on):
        setattr(self.at, name, on)
        self.at.settle()

    @rule(seconds=st.sampled_from([1, 3, 7, 15, 40]))
    def wait(self, seconds):
        self.at.wait(seconds)

    @invariant()
    def no_answer_rests_on_a_voided_window(self):
        transcript = self.at.transcript
        void = {window.onset_s for window in transcript.windows if window.role is Role.VOID}
        for entry in transcript.entries:
            if entry.said and not entry.rejected:
                assert not void & self.at.whimsy.rested_on[entry.name, entry.answer.decided_at_s]

    @invariant()
    def only_a_confirmation_changes_what_was_said(self):
        transcript, said = self.at.transcript, self.at.said
        for entry in transcript.entries:
            if entry.answer and entry.kind is not ev.RunKind.STUDY:
                agreement = wording.agreement(entry, transcript)
                remarks = [line for line in wording.remarks(entry, transcript) if line != agreement]
                now = entry.answer, remarks, entry.trust
                assert said.setdefault(entry.name, now) == now
                askings = len(transcript.askings(entry)), transcript.denied(entry)
                assert said.setdefault((entry.name, askings), agreement) == agreement

    @invariant()
    def no_statement_gains_trust(self):
        for now in self.at.transcript.statements:
            before = self.at.made.get((now.kind, now.at_s), now)
            assert now in (before, replace(before, contradicted=True))
            self.at.made[now.kind, now.at_s] = now

    @invariant()
    def no_statement_is_shown_or_spoken_without_its_doubt(self):
        transcript = self.at.transcript
        shown = [(each, statements.statement_line(each)) for each in (*transcript.confirmed, *transcript.calls)]
        shown += [(entry.statement, wording.result(entry)) for entry in transcript.entries if entry.statement]
        assert all(("⚠" in line) == bool(made.doubt) for made, line in shown)
        assert all((words != made.text) == bool(made.doubt) for made, words in self.at.spoken)
        ended = [entry for entry in transcript.entries if entry.answer]
        offered = [(entry.statement, each) for entry, each in zip(ended, answers_of(transcript), strict=True)]
        offered += [(each, statement_of(each)) for each in (*transcript.confirmed, *transcript.calls)]
        for made, public in offered:
            assert not made or (public.vouched == made.trust.vouched and (public.caveat or not made.discredited))

    @invariant()
    def nothing_is_taught_before_its_end_or_on_its_own_word(self):
        known = self.at.transcript.known
        for event in self.at.logged(ev.Taught):
            for entry in (known[name] for name in event.meant if name in known):
                assert entry.answer.decided_at_s <= event.at_s
                assert entry.check or sum(name in known for name in event.meant) > 1

    @invariant()
    def no_pick_is_an_answer(self):
        assert not any(name.startswith("pick") for name in self.at.transcript.known)

    def check_picks(self):
        """Each ends once. A message or a call follows only the first option of a whole pick at its full bar."""
        began = {event.question: event for event in self.at.logged(ev.QuestionBegan) if event.stakes}
        assert [event.question for event in self.at.logged(ev.Picked)] == list(began)
        voided = {event.question for event in self.at.logged(ev.QuestionVoided)}
        needed, last = {ev.MessageConfirmed: Stakes.FULL, ev.Called: Stakes.CALL}, None
        for event in self.at.events:
            last = event if isinstance(event, ev.Picked) else last
            if type(event) in needed:
                pick = began[last.question]
                assert (pick.stakes, pick.options[0], pick.run) == (needed[type(event)], last.choice, event.run)
                assert pick.question not in voided

    def check_trust(self):
        """Worked out apart from the fold: nothing is vouched for after a wrong known answer, or an absence."""
        at, transcript = self.at, self.at.transcript
        passed_s = [b.at_s for b, check in zip(transcript.checks_begun, transcript.checks, strict=True) if check.passed]
        passed_s += [transcript.run_of(record).began_s for record in transcript.calibrations]
        checked = [entry for entry in transcript.entries if entry.check and entry.said]
        wrong_s = [entry.began_s for entry in checked if entry.said != entry.expected]
        away_s = [gap.at_s for gap in at.logged(ev.Gap) if gap.duration_s > 3600]
        away_s += [event.at_s for event in at.logged(ev.HeartbeatChanged) if event.gone]
        retested_s = [event.at_s for event in at.logged(ev.Retested)]
        for made in transcript.statements:
            for name, bad_s, good_s in (("check", wrong_s, passed_s), ("absence", away_s, passed_s + retested_s)):
                last_s = max((each_s for each_s in good_s if each_s <= made.at_s), default=0)
                if any(last_s < each_s < made.at_s for each_s in bad_s) or (name == "check" and last_s in bad_s):
                    assert made.discredited
                    self.seen[f"{made.kind} after {name}"] += 1

    def check_exports(self):
        transcript = self.at.transcript
        source = Recording(STREAM, self.at.blocks[0], path=Path("s"), events=self.at.events)
        assert [entry.trust for entry in anonymous(source).transcript.entries] == [e.trust for e in transcript.entries]
        with tempfile.TemporaryDirectory() as folder:
            export(source, "csv", Path(folder, "out"), ExportOptions())
            tables = {
                path.stem: list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
                for path in Path(folder, "out").iterdir()
            }
        rows = [(transcript.known[row["question"]].statement, row) for row in tables["answers"]]
        rows += zip(transcript.confirmed, [row for row in tables.get("messages", []) if row["message"]], strict=True)
        for made, row in rows:
            assert not made or (row["vouched"] == str(made.trust.vouched) and (row["caveat"] or not made.discredited))
        for kind, made in (("message", transcript.confirmed), ("called", transcript.calls)):
            marked = ["[" in row["text"] for row in tables["events"] if row["type"] == kind]
            assert marked == [bool(each.doubt) for each in made]

    def check_profile(self):
        if self.profile:
            own = self.own_words[self.profile.code]
            own |= {each.text for each in self.at.transcript.confirmed if not each.discredited}
            stored = MessageStore(Profile.load(self.profile.code), Origin.MEASURED, transcript_of([]))
            assert set(stored.sayings.messages) == own

    def teardown(self):
        if not (at := getattr(self, "at", None)):
            return
        at.plugged, at.worn, at.lagging = True, True, False
        at.wait(1).press("resume")
        if at.machine.runner.phase in (Phase.SPELLING, Phase.STANDING_BY):  # these need never end
            begun = at.transcript.askings_begun
            at.until(lambda: not at.busy or at.transcript.askings_begun > begun, 150).press("stop")
        at.finish(1000).wait(4)
        transcript = at.transcript
        assert not transcript.calibrating and all(run.complete is not None for run in transcript.runs.values())
        ends = Counter(event.question for event in at.logged(ev.Answered))
        assert ends == Counter(event.question for event in at.logged(ev.QuestionBegan) if not event.stakes)
        asked = Counter(entry.run for entry in transcript.entries)
        assert all(asked[run.id] == 1 for run in transcript.runs.values() if run.kind is ev.RunKind.QUESTION)
        for check in (self.check_picks, self.check_trust, self.check_exports, self.check_profile):
            check()
        stored = [layout.unpack_event(layout.pack_event(event)) for event in at.events]
        assert transcript_of(stored) == transcript
        again = run_through(STREAM, at.blocks, stored)
        assert [(e.answer, e.statement) for e in again.entries] == [(e.answer, e.statement) for e in transcript.entries]
        assert lapsed(again) == lapsed(transcript)
        decoder = Pipeline(STREAM)
        results = [result for item in at.decodable for result in decoder.take(item)]
        assert [each for each in results if isinstance(each, ev.Picked)] == at.logged(ev.Picked)
        self.seen.update(type(event).__name__ for event in at.events)
        self.seen.update(made.kind for made in transcript.statements)


class Speaking(Answering):
    """It begins with a message or on stand-by, so that the other actions fall among the picks."""

    seen = Counter()  # noqa: RUF012

    @initialize(first=st.sampled_from(["spell", "offer", "stand_by"]), keen=st.booleans(), vouched=st.booleans())
    def begin_calibrated(self, first, keen, vouched):
        self.sit(0, LIVE, keen, vouched)
        getattr(self.at, first)().wait(9)

    @rule(go_on=st.booleans(), seconds=st.sampled_from([3, 15, 60]))
    def spell(self, go_on, seconds):
        self.at.spell(self.at.store.sayings.draft if go_on else None).wait(seconds)

    @rule(message=st.sampled_from(["thank you.", "stop the treatment."]), seconds=st.sampled_from([3, 40]))
    def offer(self, message, seconds):
        self.at.offer(message).wait(seconds)

    @rule(seconds=st.sampled_from([15, 60]))
    def stand_by(self, seconds):
        self.at.stand_by().wait(seconds)


@pytest.mark.parametrize("story", [Answering, Speaking])
def test_any_order_of_actions(story):
    story.seen.clear()
    run_state_machine_as_test(story, settings=settings(max_examples=30, stateful_step_count=18))
    assert all(story.seen[name] for name in ("QuestionVoided", "change of person", "answer")), story.seen


def test_each_kind_of_statement_after_each_kind_of_trouble():
    """Chance may draw none of these, so they are also gone through in turn."""
    story = Speaking()
    story.seen.clear()
    story.begin_calibrated("offer", keen=True, vouched=True)
    for person, then in enumerate(["ask", "offer", "stand_by"]):
        story.change_of_person(person, keen=True)
        for trouble in (story.fail_a_check, partial(story.go_away, "lose_the_head"), partial(story.go_away, "be_away")):
            trouble(then)
            story.wait(100)
            story.press("stop")
            story.no_statement_gains_trust()
            story.no_statement_is_shown_or_spoken_without_its_doubt()
    story.change_of_person(0, keen=False)
    story.calibrate(FIXED, fixed_order=True)
    story.wait(40)
    story.go_away("be_away", "ask")
    story.teardown()
    met = [*(f"{kind} after check" for kind in StatementKind), "answer after absence", "HeartbeatChanged", "Retested"]
    assert all(story.seen[name] for name in met), [name for name in met if not story.seen[name]]


@pytest.mark.parametrize("protocol", CONVERSATIONS)
def test_an_answer_from_a_round_that_was_voided_while_the_decoder_was_behind_is_never_given(protocol):
    story = Answering()
    story.begin_calibrated(protocol, True)
    for behind_s in range(10, 18):
        story.ask("AB", 0)
        story.press_while_the_decoder_is_behind(behind_s, "repeat")
        story.switch("lagging", False)
        story.no_answer_rests_on_a_voided_window()
        story.wait(60)
        story.confirm(60)
        story.only_a_confirmation_changes_what_was_said()
    assert story.at.transcript.tally[0] >= 8
    story.teardown()
