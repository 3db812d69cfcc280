"""Work on a whole session, read afresh: exporting it, and decoding it again."""

from pathlib import Path

from nirspeak.model.progress import Progress
from nirspeak.model.record.transcript import Transcript
from nirspeak.review.analysis.permutation import permutation_p, right_answers, shuffled_right_answers
from nirspeak.review.export.catalogue import export, language_of
from nirspeak.review.export.choices import ExportOptions
from nirspeak.storage.open import open_with_events
from nirspeak.storage.redecode import decode, open_for_decoding


def export_from(origin: Path, form: str, path: Path, choices: ExportOptions, progress: Progress) -> None:
    """Export the session or recording at `origin` to `path`."""
    with language_of(form):
        source = open_with_events(origin)
    export(source, form, path, choices, progress)


def decode_again(path: Path, decoder: str, single_trials: bool, progress: Progress) -> Transcript:
    """What another decoder makes of the same samples."""
    return decode(open_for_decoding(path, {"decoder": decoder}, single_trials=single_trials), progress)


def permutation_test(path: Path, permutations: int, progress: Progress) -> tuple[int, float]:
    """How many shuffled calibrations were tried, and the chance of as many right answers from one."""
    source, shuffled = open_for_decoding(path, {}), []
    observed = right_answers(source)
    for right in shuffled_right_answers(source, permutations):
        shuffled.append(right)
        progress(len(shuffled) / permutations)
    return len(shuffled), permutation_p(observed, shuffled)
