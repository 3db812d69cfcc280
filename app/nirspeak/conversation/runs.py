"""Making each sort of run. Nothing here changes the conversation: a run does that only once it is started."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from nirspeak.conversation import known
from nirspeak.conversation.confirming import confirming, neutral
from nirspeak.conversation.interaction import Interaction
from nirspeak.conversation.ledger import Ledger
from nirspeak.conversation.retest import retesting
from nirspeak.conversation.run import Run
from nirspeak.conversation.sources.base import CueSource
from nirspeak.conversation.sources.calibration import CalibrationCues
from nirspeak.conversation.sources.fixed import FixedCues
from nirspeak.conversation.sources.live import LiveCues
from nirspeak.conversation.sources.picks import Setting
from nirspeak.conversation.sources.study import StudyCues
from nirspeak.conversation.speaking.message import Spelling, offering
from nirspeak.conversation.speaking.stand_by import standing_by
from nirspeak.decoding.registry import method_named
from nirspeak.language import tr
from nirspeak.model import events as ev
from nirspeak.model.answer import Learnt, Reason
from nirspeak.model.cue import Sense
from nirspeak.model.errors import InputError
from nirspeak.model.question import Question
from nirspeak.model.recording import Stream
from nirspeak.model.schedule import REST
from nirspeak.model.settings import Caution, Settings
from nirspeak.processing.flight.curves import LateGate
from nirspeak.protocol.known_answers import check_questions
from nirspeak.protocol.pacing import allowed_efforts_s, paced
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.steps import Trial, practice_trials, question_trials
from nirspeak.protocol.study import study_trials
from nirspeak.spelling.predictor import Predictor
from nirspeak.spelling.selection import MOST_OPTIONS
from nirspeak.spelling.speller import Speller


class Runs:
    """Makes runs that fit the conversation so far.

    `sense_order` holds the senses that take turns, and is empty if all are used at once. `earlier` is what another
    day's calibration learnt. Without `offers_two`, the outputs can offer only one option in a window.
    """

    def __init__(self, ledger: Ledger, stream: Stream, keyboard: Interaction) -> None:
        self._ledger = ledger
        self._stream = stream
        self._keyboard = keyboard
        self.sense_order: tuple[Sense, ...] = ()
        self.earlier: Learnt | None = None
        self.offers_two = True

    @property
    def protocol(self) -> Protocol | None:
        """That of the calibration in force, at the participant's pace."""
        transcript = self._ledger.transcript
        chosen, verdict = transcript.calibrated_by, transcript.verdict
        return paced(Protocol.parse(chosen.name, chosen.toml), verdict.pace) if chosen and verdict else None

    def of_protocol(self, protocol: Protocol, settings: Settings, seed: int = 0, keyboard: bool = True) -> Run:
        """A calibration, a test of command following, or a study. Without a `keyboard`, keys are not judged."""
        if settings.gates:
            LateGate(self._stream.flight, settings.gates)  # it refuses a device without curves
        chosen = ev.ProtocolChosen(0, protocol.name, protocol.toml, seed)
        if protocol.phases:
            trials = study_trials(protocol, settings, seed)
            study = StudyCues(self._ledger, protocol, trials, self._keyboard if keyboard else None)
            return Run.of(ev.RunKind.STUDY, study, chosen)
        kind = ev.RunKind.COMMAND_TEST if protocol.tests_commands else ev.RunKind.CALIBRATION
        began = ev.CalibrationBegan(0, settings, looks=False, attempt=self._ledger.transcript.failed_attempts + 1)
        if kind is ev.RunKind.CALIBRATION:  # a test has a fixed length, and owes nothing to another day
            earlier = None if settings.gates else self.earlier
            began = replace(began, looks=True, earlier=earlier, paced=protocol.pace is not None)
            began = replace(began, efforts_s=allowed_efforts_s(protocol))
        cues = CalibrationCues(self._ledger, protocol, self._sense(0), seed + len(self._ledger.transcript.runs), began)
        return Run.of(kind, cues, chosen)

    def practice(self, protocol: Protocol, question: Question) -> Run:
        """One round that nothing decodes."""
        turn = sum(run.kind is ev.RunKind.PRACTICE for run in self._ledger.transcript.runs.values())
        cues = FixedCues(self._ledger, protocol, self._sense(turn), practice_trials(protocol, question))
        return Run.of(ev.RunKind.PRACTICE, cues)

    def question(self, question: Question) -> Run:
        return Run(ev.RunKind.QUESTION, self._once_vouched(question), self.asking(question))

    def confirmation(self, name: str) -> Run:
        """Ask a question again, so that neither a word's own pull nor a habit can repeat its answer."""
        transcript = self._ledger.transcript
        first = transcript.known[transcript.known[name].confirms or name]
        question = confirming(first, self._calibrated_protocol(), transcript)

        def sources() -> Iterator[CueSource]:
            yield from self._once_vouched(question, first.name)
            self._teach(known.confirmed(self._ledger.transcript, first.name))

        return Run(ev.RunKind.QUESTION, sources(), self.asking(question, confirms=first.name))

    def check(self, seed: int) -> Run:
        """A whole known-answer check."""
        self._require_heartbeat()
        questions = check_questions(self._calibrated_protocol(), seed)
        number = len(self._ledger.transcript.checks_begun) + 1

        def sources() -> Iterator[CueSource]:
            for question in questions:
                yield self.asking(question, check=number)
                if self._ledger.transcript.heartbeat_gone:
                    return
            self._teach(known.checked(self._ledger.transcript, number))

        began = ev.CheckBegan(0, number, len(questions), seed)
        return Run(ev.RunKind.CHECK, sources(), self.asking(questions[0]), (began,))

    def message(self, predictor: Predictor, draft: ev.Draft | None = None) -> Run:
        """Spell a new message, or go on with a draft."""
        self._require_heartbeat()
        setting, language = self._setting(), predictor.language.code
        if draft and draft.language != language:
            raise InputError(tr("The unfinished message is in another language. Change back, or start a new one."))
        draft = draft or ev.Draft(language)
        spelling = Spelling(setting, Speller(predictor, draft.weighings))
        return Run.drawn(ev.RunKind.MESSAGE, spelling.sources(), ev.MessageBegan(0, draft))

    def phrase(self, message: str) -> Run:
        """Offer a saved message again, as one yes/no question."""
        self._require_heartbeat()
        setting = self._setting()
        began = ev.MessageBegan(0, ev.Draft(setting.protocol.language), offered=True)
        return Run.drawn(ev.RunKind.MESSAGE, offering(setting, message), began)

    def stand_by(self, seed: int = 0) -> Run:
        """Listen for a call, for as long as it takes."""
        return Run.drawn(ev.RunKind.STAND_BY, standing_by(self._setting(), seed + len(self._ledger.transcript.runs)))

    def asking(
        self, question: Question, check: int | None = None, confirms: str | None = None, refusal: Reason | None = None
    ) -> CueSource:
        """The cues of the next question. One that cannot be answered gets none."""
        protocol, transcript, name = self._calibrated_protocol(), self._ledger.transcript, self._ledger.next_question()
        plan, method = protocol.asking, method_named(transcript.settings.decoder)
        live, tasks = self._live, protocol.tasks_for(question)
        cautious = method.chooses and transcript.settings.caution is Caution.CAUTIOUS
        if cautious and not (question.stand_ins or question.told):
            question = neutral(question, protocol, transcript)
        windows = plan.most_live_rows if live else plan.trials * len(tasks)
        opens: list[ev.Event] = []
        if question.expected:
            opens.append(ev.Expected(0, name, question.expected, check, question.told))
        if confirms:
            opens.append(ev.Confirming(0, name, confirms))
        stop_early = plan.stop_early or live
        began = ev.QuestionBegan(0, name, question.text, question.options, tasks, windows, stop_early, live=live)
        opens.append(replace(began, neutral=bool(question.stand_ins) or question.told, otherwise=question.otherwise))
        sense = self._sense(len(transcript.entries))
        if transcript.verdict and (refusal := method.refusal(transcript.verdict) or refusal):
            opens.append(ev.QuestionVoided(0, name, refusal))
            return FixedCues(self._ledger, protocol, sense, [Trial(0, ())], opens)
        if live:
            return LiveCues(self._ledger, protocol, sense, question, name, opens, self._together(protocol))
        return FixedCues(self._ledger, protocol, sense, question_trials(protocol, name, question), opens)

    @property
    def responds(self) -> bool:
        """Whether the calibration in force found a response."""
        transcript = self._ledger.transcript
        verdict = transcript.verdict
        return verdict is not None and not method_named(transcript.settings.decoder).refusal(verdict)

    def _setting(self) -> Setting:
        """It refuses a set-up in which the participant cannot speak first."""
        protocol = self._calibrated_protocol()
        if not self.responds:
            raise InputError(tr("Calibration found no response. Calibrate again first."))
        plan = protocol.asking
        if not self._live or tuple(plan.options) != (2, MOST_OPTIONS) or REST in plan.tasks:
            raise InputError(
                tr("Spelling and stand-by need cues that are chosen live. Calibrate with the default settings.")
            )
        return self._for_picks(protocol)

    def _for_picks(self, protocol: Protocol) -> Setting:
        sense = self._sense(len(self._ledger.transcript.entries))
        return Setting(self._ledger, protocol, sense, self._together(protocol))

    @property
    def _live(self) -> bool:
        """Whether cues are chosen from the evidence."""
        plan, settings = self._calibrated_protocol().asking, self._ledger.transcript.settings
        return plan.live and method_named(settings.decoder).chooses and not settings.fixed_order

    def _once_vouched(self, question: Question, confirms: str | None = None) -> Iterator[CueSource]:
        """A question, after the told run that may be due. Cues in a fixed order have none, and leave it in doubt."""
        refusal = Reason.NO_HEARTBEAT if self._ledger.transcript.heartbeat_gone else None
        if self._live and self.responds:
            refusal = yield from retesting(self._for_picks(self._calibrated_protocol()))
        yield self.asking(question, confirms=confirms, refusal=refusal)

    def _require_heartbeat(self) -> None:
        if self._ledger.transcript.heartbeat_gone:
            raise InputError(tr("The heartbeat no longer shows. Check that the cap is still on."))

    def _teach(self, meant: dict[str, str]) -> None:
        if meant:
            self._ledger.log(ev.Taught(0, meant))

    def _together(self, protocol: Protocol) -> Callable[[], int]:
        return lambda: protocol.asking.together if self.offers_two else 1

    def _calibrated_protocol(self) -> Protocol:
        if not (protocol := self.protocol):
            raise InputError(tr("The participant's response is not known yet. Calibrate first."))
        return protocol

    def _sense(self, turn: int) -> Sense | None:
        return self.sense_order[turn % len(self.sense_order)] if self.sense_order else None
