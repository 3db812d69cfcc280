"""What a participant has spelt: the confirmed messages, and the unfinished ones."""

from pydantic import BaseModel

from nirspeak.model.events import Draft
from nirspeak.model.record.entries import Message

MOST_MESSAGES, MOST_DRAFTS = 2000, 20


class Sayings(BaseModel):
    """Lists have the oldest first. `unchecked` holds those of the `messages` that nothing has vouched for.

    `draft` is the latest unfinished message, and `earlier_drafts` wait behind it.
    """

    messages: list[str] = []
    unchecked: list[str] = []
    draft: Draft | None = None
    earlier_drafts: list[Draft] = []

    def after(self, message: Message) -> "Sayings":
        """Once this message has got so far. One that is discredited stays unfinished, to be read back again."""
        drafts = [*self.earlier_drafts, *filter(None, [self.draft])]
        others = [each for each in drafts if not message.draft.goes_on_from(each)]
        if not (made := message.statement) or made.discredited:
            return self._with_drafts([*others, message.draft]) if message.draft.weighings else self
        unchecked = [each for each in self.unchecked if each != made.text]
        if made.doubt and (made.text in self.unchecked or made.text not in self.messages):
            unchecked.append(made.text)
        messages = [*self.messages, made.text][-MOST_MESSAGES:]
        return Sayings(messages=messages, unchecked=unchecked)._with_drafts(others)

    def without_message(self, text: str) -> "Sayings":
        kept = {name: [each for each in getattr(self, name) if each != text] for name in ("messages", "unchecked")}
        return self.model_copy(update=kept)

    def without_draft(self, draft: Draft | None) -> "Sayings":
        return self._with_drafts([each for each in (*self.earlier_drafts, self.draft) if each and each != draft])

    def _with_drafts(self, drafts: list[Draft]) -> "Sayings":
        latest = drafts[-1] if drafts else None
        return self.model_copy(update={"draft": latest, "earlier_drafts": drafts[-MOST_DRAFTS:-1]})
