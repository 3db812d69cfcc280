"""A participant's messages and calls, in the operator's words."""

from nirspeak.conversation.records import Message
from nirspeak.conversation.transcript import Transcript
from nirspeak.language import tr


def message_line(message: Message | None) -> str:
    """An unfinished text always comes with the warning that it is no statement."""
    if message and message.confirmed:
        return tr("The participant says: “{text}”", text=message.confirmed)
    if message and message.text:
        return tr("Unfinished, and not the participant's statement: “{text}…”", text=message.text)
    return tr("No message was spelt.")


def spoken_lines(transcript: Transcript) -> list[tuple[float, str]]:
    """Each message that has some text, and each call, with its time and in order."""
    lines = [(each.confirmed_s or each.began_s, message_line(each)) for each in transcript.messages if each.text]
    lines += [(at_s, tr("The participant called from stand-by.")) for at_s in transcript.calls_s]
    return sorted(lines)
