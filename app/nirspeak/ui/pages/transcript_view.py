"""The questions and answers so far."""

from html import escape

from PySide6.QtWidgets import QTextBrowser

from nirspeak.conversation.records import Entry
from nirspeak.conversation.transcript import Transcript
from nirspeak.conversation.trust import Voucher, voucher
from nirspeak.language import tr
from nirspeak.wording import results as wording


class TranscriptView(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("Transcript"))
        self.setPlaceholderText(tr("Answers are listed here."))
        self._shown: object = None

    def show_transcript(self, transcript: Transcript, after: str = "") -> None:
        """Newest first. `after` is HTML that follows the answers."""
        answered = [entry for entry in transcript.entries if entry.answer]
        muted = self.palette().placeholderText().color().name()
        if (key := (answered, muted, after)) != self._shown:
            self._shown = key
            self.setHtml("".join(_paragraph(entry, transcript, muted) for entry in reversed(answered)) + after)


def _paragraph(entry: Entry, transcript: Transcript, muted: str) -> str:
    question = f"{entry.name.removeprefix('q')}. {entry.text}"
    remarks = " ".join(wording.remarks(entry, transcript))
    doubted = entry.said and (transcript.contradicted(entry) or voucher(transcript, entry) is Voucher.FAILED_CHECK)
    small = f"<small style='color: {muted}'>{escape(remarks)}</small>"
    return (
        f"<p>{escape(question)}<br><b>{escape(wording.result(entry))}</b>"
        f"<br>{f'<b>⚠ {escape(remarks)}</b>' if doubted and not entry.check else small}</p>"
    )
