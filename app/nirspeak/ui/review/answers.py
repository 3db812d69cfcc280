"""The Review page's views of the answers: as they were given, how good they were, and by another decoder."""

from functools import partial
from html import escape

from PySide6.QtWidgets import QCheckBox

from nirspeak.conversation.transcript import Transcript
from nirspeak.model.durations import clock_time
from nirspeak.protocol.forms import form_line
from nirspeak.review.sessions import decode_again, permutation_test
from nirspeak.storage.source import Source
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.method_form import decoder_choice
from nirspeak.ui.pages.transcript_view import TranscriptView
from nirspeak.ui.review.view import View
from nirspeak.ui.widgets import button, column, label, make, row
from nirspeak.wording import results as wording

PERMUTATIONS = 199
NOTHING_KNOWN = "No question with a known answer was asked. A known-answer check can be run on the Ask page."


class StoryView(View):
    title = "Transcript"

    def __init__(self) -> None:
        super().__init__()
        self.transcript = TranscriptView()
        self.transcript.setPlaceholderText("No question was asked in this recording.")
        self.setLayout(column(self.transcript))

    def show_result(self, source: Source) -> None:
        transcript = source.transcript
        lines = [". ".join(filter(None, outcome)) for outcome in wording.outcomes(transcript)]
        lines += [f"Note, after {clock_time(note.at_s)}: {note.text}" for note in transcript.notes]
        self.transcript.show_transcript(
            transcript, "".join(f"<p>{escape(line)}</p>" for line in (*lines, *map(form_line, transcript.forms)))
        )


class StatisticsView(View):
    title = "Known answers"

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.figures, self.result = label(), label()
        self.permute_button = button(
            "Permutation test", "Decode again many times with a shuffled calibration", self._permute
        )
        self.setLayout(column(self.figures, row(self.permute_button, None), self.result, None))

    def show_result(self, source: Source) -> None:
        self._path, score = source.path, source.transcript.score
        lines = wording.score_details(score) if score.questions else [NOTHING_KNOWN]
        self.figures.setText("\n\n".join([*lines, *map(wording.check_line, source.transcript.checks)]))
        self.permute_button.setEnabled(bool(score.questions))
        self.result.clear()

    def _permute(self) -> None:
        path, jobs = self._path, self._controller.jobs

        def show(found: tuple[int, float]) -> None:
            shuffles, p = found
            self.result.setText(f"{path.name} against {shuffles} shuffled calibrations: {wording.p_value(p)}.")

        jobs.watched("Shuffling", jobs.apart(partial(permutation_test, path, PERMUTATIONS)), show)


class OtherDecoderView(View):
    title = "Another decoder"

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller, self.decoder, self.again = controller, decoder_choice(), TranscriptView()
        self.single_trials = make(
            QCheckBox, "Each round on its own", toolTip="Answer every round as if it were a question"
        )
        self.decode_button = button("Decode", "Run the same data through this decoder", self._decode)
        self.again.setPlaceholderText("Choose a decoder, and press Decode.")
        warning = label("After the fact: these answers were never given to anyone.", "warning")
        self.setLayout(column(row((self.decoder, 1), self.single_trials, self.decode_button), warning, (self.again, 1)))

    def show_result(self, source: Source) -> None:
        self._path = source.path
        self.again.show_transcript(Transcript())

    def _decode(self) -> None:
        path, jobs = self._path, self._controller.jobs
        work = partial(decode_again, path, self.decoder.currentData(), self.single_trials.isChecked())

        def show(transcript: Transcript) -> None:
            if path == self._path:
                self.again.show_transcript(transcript)

        jobs.watched("Decoding", jobs.apart(work), show)
