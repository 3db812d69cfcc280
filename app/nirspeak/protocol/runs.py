"""Making each sort of run from a protocol."""

from nirspeak.model import events as ev
from nirspeak.model.answer import Learnt
from nirspeak.model.cue import Sense
from nirspeak.model.question import Question
from nirspeak.model.schedule import Role
from nirspeak.model.settings import Settings
from nirspeak.protocol.run import Run
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.status import Phase
from nirspeak.protocol.steps import calibration_trials, planned_windows, practice_trials, question_trials, through
from nirspeak.protocol.study import study_trials


def calibration_run(
    protocol: Protocol, settings: Settings, seed: int = 0, sense: Sense | None = None, earlier: Learnt | None = None
) -> Run:
    """A test of command following has a fixed length, takes no early looks, and owes nothing to another day."""
    asks = protocol.question is not None
    began = ev.CalibrationBegan(0, settings, looks=asks, earlier=earlier if asks else None)
    chosen = ev.ProtocolChosen(0, protocol.name, protocol.toml, seed)
    return Run(Phase.CALIBRATING, protocol, through(sense, calibration_trials(protocol)), (chosen, began))


def question_run(protocol: Protocol, name: str, question: Question, sense: Sense | None = None) -> Run:
    trials, tasks = question_trials(protocol, name, question), protocol.tasks_for(question)
    windows = sum(window.role is Role.OPTION for window in planned_windows(trials))
    began = ev.QuestionBegan(0, name, question.text, question.options, tasks, windows, protocol.asking.stop_early)
    return Run(Phase.ASKING, protocol, through(sense, trials), (began,), name)


def practice_run(protocol: Protocol, question: Question, sense: Sense | None = None) -> Run:
    return Run(Phase.PRACTISING, protocol, through(sense, practice_trials(protocol, question)))


def study_run(protocol: Protocol, settings: Settings, seed: int, first_question: int, judge_keys: bool) -> Run:
    trials, chosen = study_trials(protocol, settings, seed, first_question), (protocol.name, protocol.toml, seed)
    return Run(Phase.STUDYING, protocol, trials, (ev.ProtocolChosen(0, *chosen),), judge_keys=judge_keys)
