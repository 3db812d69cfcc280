"""The questions, answers, messages and calls so far."""

from html import escape

from PySide6.QtWidgets import QTextBrowser

from nirspeak.conversation.wording import results as wording
from nirspeak.conversation.wording.statements import message_and_call_lines
from nirspeak.language import tr
from nirspeak.language.direction import isolated
from nirspeak.model.record.entries import Entry
from nirspeak.model.record.transcript import Transcript


class TranscriptView(QTextBrowser):
    """It is set anew only when something has changed, so that it can be scrolled."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("Transcript"))
        self.setPlaceholderText(tr("Answers are listed here."))
        self._shown: object = None

    def show_transcript(self, transcript: Transcript, after: str = "") -> None:
        """Newest first. `after` is HTML that follows the answers."""
        answered = [entry for entry in transcript.entries if entry.answer]
        spoken = message_and_call_lines(transcript)
        muted = self.palette().placeholderText().color().name()
        if (key := (answered, spoken, muted, after)) == self._shown:
            return
        self._shown = key
        timed = [(at_s, f"<p><b>{escape(line)}</b></p>") for at_s, line in spoken]
        timed += [(entry.began_s or 0.0, _paragraph(entry, transcript, muted)) for entry in answered]
        timed.sort(key=lambda each: each[0])
        self.setHtml("".join(paragraph for _, paragraph in reversed(timed)) + after)


def _paragraph(entry: Entry, transcript: Transcript, muted: str) -> str:
    """What speaks against an answer is in letters as bold as the answer's."""
    question = f"{entry.name.removeprefix('q')}. {isolated(entry.text)}"
    remarks = wording.remarks(entry, transcript)
    lines = [escape(question), f"<b>{escape(wording.result(entry))}</b>"]
    lines.append(f"<small style='color: {muted}'>{escape(' '.join(remarks))}</small>")
    return f"<p dir='ltr'>{'<br>'.join(lines)}</p>"
