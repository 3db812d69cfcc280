"""What an operator can ask of a session: to start each sort of run, and to repeat a round."""

from collections.abc import Callable, Sequence
from functools import partial

from nirspeak.conversation.lessons import show_level, teaching
from nirspeak.conversation.machine import Machine
from nirspeak.conversation.run import Run
from nirspeak.conversation.runs import Runs
from nirspeak.conversation.sources.base import CueSource
from nirspeak.language import ENGLISH, tr
from nirspeak.live.presenter import Presenter
from nirspeak.live.shared import SharedMachine
from nirspeak.model.answer import Learnt
from nirspeak.model.cue import Sense
from nirspeak.model.errors import InputError
from nirspeak.model.events import Draft
from nirspeak.model.question import Question
from nirspeak.model.settings import Settings
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.steps import Trial
from nirspeak.spelling.predictor import Predictor, predictor_for


class Conductor:
    """Gives the operator's commands to the conversation, once the outputs are ready for them.

    `refuse` raises if nothing can be started now, and `commanded` is called after each command. `sense_order` numbers
    the order in which senses take turns. `earlier` is what another day's calibration learnt. Making speech may take
    seconds, so it is done through `wait_for`, which a window replaces in order to stay alive meanwhile.
    """

    def __init__(
        self, shared: SharedMachine, presenter: Presenter, refuse: Callable[[], None], commanded: Callable[[], None]
    ) -> None:
        self._shared = shared
        self._presenter = presenter
        self._refuse = refuse
        self._commanded = commanded
        self.sense_order = 0
        self.earlier: Learnt | None = None
        self.wait_for: Callable[[Callable[[], None]], None] = lambda work: work()

    @property
    def protocol(self) -> Protocol | None:
        """That of the calibration in force."""
        with self._shared.turn() as machine:
            return machine.runs.protocol

    def run_protocol(self, protocol: Protocol, settings: Settings, seed: int = 0, keyboard: bool = True) -> None:
        """A conversation's calibration, or a whole study. Without a `keyboard`, no trial is judged by its keys."""
        shows_symbols = any(task.activity == "symbol-digit" for task in protocol.tasks.values())
        if shows_symbols and Sense.SIGHT not in self._presenter.stage.outputs:
            raise InputError(tr("This protocol shows symbols, so it needs a screen. Tick Sight."))
        self.start(lambda runs: runs.of_protocol(protocol, settings, seed, keyboard))

    def practise(self, protocol: Protocol, question: Question) -> None:
        self.start(lambda runs: runs.practice(protocol, question))

    def teach(self, protocol: Protocol, trials: list[Trial]) -> None:
        """Present trials of `protocol/lesson.py`. Like any run, it is refused while a question is being asked."""
        with self._shared.turn() as machine:
            run = teaching(machine, protocol, trials)
        self.start(lambda _: run)

    def show_level(self, level: float) -> None:
        """Move the gauge, if a practice with feedback is running."""
        self._command(lambda machine: show_level(machine, level))

    def ask(self, question: Question) -> str:
        """Returns the question's name."""
        return self.start(lambda runs: runs.question(question))

    def confirm(self, name: str) -> str:
        """Ask a question again. Returns the new asking's name."""
        return self.start(lambda runs: runs.confirmation(name))

    def check(self, seed: int) -> None:
        """Run a whole known-answer check."""
        self.start(lambda runs: runs.check(seed))

    def spell(self, names: Sequence[str] = (), messages: Sequence[str] = (), draft: Draft | None = None) -> None:
        """Start a message, or go on with a draft. `messages` are earlier ones, which help to predict it."""
        protocol = self.protocol
        language = protocol.language if protocol else ENGLISH
        predictors: list[Predictor] = []
        self.wait_for(lambda: predictors.append(predictor_for(language, names, messages)))
        self.start(lambda runs: runs.message(predictors[0], draft))

    def offer(self, message: str) -> None:
        """Read a saved message back, for the participant to say again."""
        self.start(lambda runs: runs.phrase(message))

    def stand_by(self, seed: int = 0) -> None:
        """Listen for a call."""
        self.start(lambda runs: runs.stand_by(seed))

    def start(self, make: Callable[[Runs], Run]) -> str:
        """Start the run that `make` gives. Returns the name that its first question has, if it has one."""
        self._refuse()
        with self._shared.turn() as machine:
            machine.refuse_if_busy()
            machine.runs.sense_order = self._presenter.stage.sense_order(self.sense_order)
            machine.runs.earlier = self.earlier
            machine.runs.offers_two = self._presenter.stage.offers_two
            run, name = make(machine.runs), machine.ledger.next_question()
        self._prepare(run.first)
        self._command(lambda machine: machine.start(run))
        return name

    def press(self, key: str) -> None:
        """A key that the participant has pressed."""
        self._command(lambda machine: machine.runner.press(key))

    def resume(self) -> None:
        self._prepare_to_go_on()
        self._command(Machine.resume)

    def repeat(self) -> None:
        """Throw away the round in hand, and run it again. This ends a pause too."""
        self._prepare_to_go_on()
        self._command(Machine.repeat)

    def _prepare(self, source: CueSource) -> None:
        """The senses may be changed, and the disk may fail, while it waits."""
        stage = None
        while stage is not self._presenter.stage:
            stage = self._presenter.stage
            self.wait_for(partial(self._presenter.prepare, source.cues))
        self._refuse()
        for step in source.steps:
            if step.cue.active and not step.after_words_s and stage.length_s(step.cue) > step.duration_s:
                raise InputError(
                    tr(
                        "Saying “{text}” takes longer than its {duration_s:g} s. Shorten it.",
                        text=step.cue.text,
                        duration_s=step.duration_s,
                    )
                )

    def _prepare_to_go_on(self) -> None:
        """The senses may have been changed during a pause."""
        self._refuse()
        with self._shared.turn() as machine:
            source = machine.runner.source if machine.runner.paused else None
        if source:
            self._prepare(source)

    def _command(self, command: Callable[[Machine], None]) -> None:
        with self._shared.turn() as machine:
            command(machine)
        self._commanded()
