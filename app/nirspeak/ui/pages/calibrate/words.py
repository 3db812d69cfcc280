"""What the Calibrate page says before and during a run: a headline, and what to do."""

from nirspeak.conversation.status import Phase, RunStatus
from nirspeak.conversation.wording import verdicts
from nirspeak.language import later, tr
from nirspeak.model.answer import Readiness
from nirspeak.model.durations import clock_time
from nirspeak.model.record.transcript import Transcript
from nirspeak.protocol.preview import length_line
from nirspeak.protocol.spec import Protocol
from nirspeak.protocol.translation import shown_description

LEAST_BLOCKS = 3  # before which it is too early to say how it stands
SO_FAR = {
    Readiness.READY: later("So far: a clear response."),
    Readiness.WEAK: later("So far: a faint response."),
    Readiness.NONE: later("So far: no response yet."),
}


def briefing(protocol: Protocol) -> tuple[str, str]:
    """What to explain before the start. The task's own words are in the participant's language."""
    tasks = [task for task in protocol.tasks.values() if task.instruction]
    if not tasks:
        return tr("Start when all is still"), f"{shown_description(protocol)}\n{length_line(protocol)}"
    if protocol.calibration and protocol.calibration.words:
        told = tr(
            "Calibration learns how this person's brain responds. They are told one word, and then words "
            "come one by one. They rest, except while their word is up. Then they do this: {instruction}",
            instruction=tasks[0].instruction,
        )
    else:
        cues = (tr("At the cue “{cue}”: {instruction}", cue=task.cue, instruction=task.instruction) for task in tasks)
        told = " ".join([tr("Tell the participant:"), *cues, tr("At “{rest}”, stop.", rest=protocol.words.rest)])
    return tr("Explain the task, then start"), f"{told}\n{length_line(protocol)}"


def progress(run: RunStatus, transcript: Transcript) -> tuple[str, str]:
    """How the run in hand stands."""
    left = clock_time(run.left_s)
    if run.phase is Phase.PRACTISING:
        stage = tr("Practising")
        detail = tr("{time} left. Nothing that the participant does now is taken for an answer.", time=left)
    elif run.phase is Phase.STUDYING:
        stage = run.title
        if run.trial:
            stage = tr("{title}: trial {number} of {count}", title=run.title, number=run.trial, count=run.trials)
        detail = f"{tr('{time} left.', time=left)} {verdicts.study_line(transcript, transcript.protocol_runs[-1])}"
    else:
        stage = tr("Resting before the first cue")
        if run.trial:
            stage = tr("Part {number} of at most {count}", number=run.trial, count=run.trials)
        detail = tr("At most {time} left. Keep the room quiet.", time=left)
        if (look := transcript.look) and look.blocks >= LEAST_BLOCKS:
            detail += " " + tr(SO_FAR[look.readiness])
    return tr("Paused") if run.paused else stage, detail
