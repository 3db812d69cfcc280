"""What the participant is shown between questions: a lesson, a practice with feedback, and their own answer."""

from nirspeak.language import said
from nirspeak.model.cue import Cue, CueKind
from nirspeak.model.screen_cue import ScreenCue
from nirspeak.protocol.preview import example_question
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.steps import AFTER_WORDS_S, Step, Trial, practice_trials, rest_cue, task_cue
from nirspeak.protocol.told import told_question

LOOK_S, CHARACTERS_A_SECOND = 3.0, 12.0  # for someone who reads slowly
FEEDBACK_ROUNDS, FEEDBACK_TASK_S, FEEDBACK_REST_S = 3, 15.0, 20.0
RESTING_LEVEL = 0.3


def lesson_trials(protocol: Protocol) -> list[Trial]:
    """How to answer, one sentence at a time, and then one round to try it. Nothing in it is decoded."""
    language = protocol.language
    sentences = [said(language, "You can answer questions by thought alone. This is how.")]
    for task in protocol.tasks.values():
        sentences.append(
            said(language, "Your task is “{task}”. {instruction}", task=task.cue, instruction=task.instruction)
        )
    if protocol.asking.shared_window:
        sentences.append(said(language, "Each answer has its own task, or rest. At the cue, do that of your answer."))
    else:
        sentences.append(said(language, "After a question, the possible answers come up in turn."))
        sentences.append(said(language, "While your answer is up, do the task. At every other answer, just rest."))
    sentences.append(said(language, "Let us try it once."))
    closing = said(language, "That is how it works. If you miss a turn, just rest and wait for the next.")
    explained = Trial(0, tuple(map(_telling, sentences)))
    reading, one_round = _example(protocol)
    return [explained, Trial(1, (*reading.steps, *one_round.steps)), Trial(2, (_telling(closing),))]


def feedback_trials(protocol: Protocol) -> list[Trial]:
    """Task and rest by turns, with a gauge of the participant's own signal. They open no windows."""
    opening = said(protocol.language, "The bar shows your own signal. Do the task, and it may rise some seconds later.")
    resting = Step(FEEDBACK_REST_S, _with_gauge(rest_cue(protocol)))
    names = list(protocol.tasks)
    trials = [Trial(0, (_telling(opening), resting))]
    for number in range(FEEDBACK_ROUNDS):
        task = _with_gauge(task_cue(protocol, names[number % len(names)]))
        trials.append(Trial(number + 1, (Step(FEEDBACK_TASK_S, task), resting)))
    return trials


def understood_trials(protocol: Protocol, answer: str) -> list[Trial]:
    """One cue, which tells the participant what was taken for their answer."""
    return [Trial(0, (_telling(said(protocol.language, "We understood: “{answer}”", answer=answer)),))]


def _telling(sentence: str) -> Step:
    """It is shown and spoken as a question is, so the operator reads it aloud where no sense carries words."""
    cue = Cue(CueKind.QUESTION, sentence, speech=(sentence,))
    return Step(LOOK_S + round(len(sentence) / CHARACTERS_A_SECOND), cue, after_words_s=AFTER_WORDS_S)


def _example(protocol: Protocol) -> list[Trial]:
    """A reading and a round in which the last option is told, so that the participant first rests."""
    options = protocol.samples[0].question.options if protocol.samples else example_question(protocol).options
    return practice_trials(protocol, told_question(protocol, options, options[-1]))


def _with_gauge(cue: Cue) -> ScreenCue:
    return ScreenCue(**vars(cue), level=RESTING_LEVEL)
