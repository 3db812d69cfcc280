"""The page on which the participant speaks first."""

from nirspeak.conversation.commands.spell import Spell
from nirspeak.conversation.commands.stand_by import StandBy
from nirspeak.conversation.status import Phase
from nirspeak.conversation.wording import results as wording
from nirspeak.conversation.wording import statements
from nirspeak.language import later, tr
from nirspeak.live.news import RETESTING
from nirspeak.model.answer import Reason
from nirspeak.model.record.entries import Message, Pick
from nirspeak.model.record.statement import Statement
from nirspeak.model.record.trust import lapsed
from nirspeak.ui.controller import Controller
from nirspeak.ui.pages.base import Page
from nirspeak.ui.pages.spell.simulation import SimulationControls
from nirspeak.ui.pages.spell.stand_by_bar import NO_NURSE_CALL, StandByBar
from nirspeak.ui.pages.spell.words_card import WordsCard
from nirspeak.ui.widgets import button, card, column, holder, label, restyle, row

LONGEST_LARGE = 40  # characters


class SpellPage(Page):
    """The window shows its `bar` above every page."""

    title = later("Spell or call")

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.bar = StandByBar(controller)
        self.bar.spelling_wanted.connect(self._spell)
        self.words, self.simulation = WordsCard(controller), SimulationControls(controller)
        self.status, self.text, self.detail = label("", "heading"), label("", "answer"), label()
        self.doubt, self.trust = label("", "doubt"), label("", "large")
        self.asked, self.options = label("", "heading"), label()
        self.new_button = button(
            tr("Start a message"), tr("The participant spells whatever they like"), self._spell, primary=True
        )
        self.go_on_button = button(
            tr("Go on with it"), tr("Take up the unfinished message again"), lambda: self._spell(go_on=True)
        )
        self.discard_button = button(tr("Discard it"), tr("Forget the unfinished message"), self._discard)
        self.again_button = button(tr("Say it again"), tr("Speak the message aloud in the room"), self._say_again)
        self.stand_by_button = button(tr("Stand-by"), tr("Listen for a call, for as long as it takes"), self._stand_by)
        buttons = row(self.new_button, self.go_on_button, self.discard_button, self.again_button, None)
        message = card("", self.status, self.text, self.doubt, self.trust, self.detail, None, buttons)
        self._offered = card(tr("What the participant is asked now"), self.asked, self.options)
        about = label(tr("A cue comes about twice a minute. By acting on it, the participant sounds a chime."))
        self._calling = card("", row((column(about, label(tr(NO_NURSE_CALL), "warning")), 1), self.stand_by_button))
        self.setLayout(
            row((holder(column((message, 1), self._offered, self._calling, self.simulation)), 7), (self.words, 3))
        )

    @property
    def done(self) -> bool:
        return bool(self.controller.transcript.confirmed)

    def refresh(self) -> None:
        controller, transcript = self.controller, self.controller.transcript
        spelling = controller.busy and bool(controller.snapshot and controller.snapshot.run.phase is Phase.SPELLING)
        latest = transcript.messages[-1] if transcript.messages else None
        confirmed = latest.statement if latest else None
        draft = controller.messages.sayings.draft
        ready = controller.can_start and transcript.verdict is not None
        self._show_message(latest, spelling)
        self._show_pick(transcript.open_pick if spelling else None)
        self._show_doubt(confirmed)
        for each in (self.new_button, self.go_on_button, self.stand_by_button):
            each.setEnabled(ready)
        for each in (self.go_on_button, self.discard_button):
            each.setVisible(draft is not None and not spelling)
        self.again_button.setVisible(bool(confirmed))
        self._calling.setVisible(not spelling)
        self.words.refresh()
        self.simulation.refresh()

    def _show_message(self, latest: Message | None, spelling: bool) -> None:
        """Only a confirmed message is shown large."""
        draft = self.controller.messages.sayings.draft
        unconfirmed = tr("This is not their statement yet. It can still change, and counts once they confirm it.")
        if latest and latest.statement:
            status, text, detail = tr("The participant says"), latest.text, ""
            if draft and draft != latest.draft:
                detail = tr("There is also an unfinished message.")
        elif latest and spelling:
            paused = self.controller.snapshot and self.controller.snapshot.run.paused
            status = tr("Paused. The message is kept") if paused else tr("Spelling. The text so far")
            text, detail = f"{latest.text}…", unconfirmed
        elif draft:
            status, text, detail = tr("An unfinished message"), f"{draft.text}…", unconfirmed
        else:
            status, text = tr("No message yet"), ""
            detail = tr(
                "The participant picks words and letters from a few at a time. It is slow, so allow for breaks."
            )
        if not self.controller.transcript.verdict:
            detail = tr("Calibrate first. Then the participant can spell, or call from stand-by.")
        elif spelling and lapsed(self.controller.transcript):
            detail = tr(RETESTING)
        elif latest and not (spelling or latest.statement):
            detail = self._why_it_ended(latest) or detail
        self.status.setText(status)
        self.text.setText(text)
        self.detail.setText(detail)
        restyle(self.text, "answer" if latest and latest.statement and len(text) <= LONGEST_LARGE else "title")

    def _show_doubt(self, confirmed: Statement | None) -> None:
        """A message that is in doubt goes grey, and the doubt stands under it in letters as large."""
        doubted = confirmed if confirmed and confirmed.doubt else None
        self.doubt.setText(statements.doubt(doubted) if doubted else "")
        self.trust.setText(statements.trust(doubted) if doubted else "")
        for each in (self.doubt, self.trust):
            each.setVisible(doubted is not None)
        if doubted:
            restyle(self.text, "doubted")

    def _why_it_ended(self, message: Message) -> str:
        """Empty if the operator stopped it."""
        transcript = self.controller.transcript
        run = transcript.runs.get(message.run or 0)
        if not (run and run.complete):
            return ""
        if lapsed(transcript):
            reason = Reason.NO_HEARTBEAT if transcript.heartbeat_gone else Reason.LAPSED
            return f"{tr('Nothing is confirmed: {reason}.', reason=tr(reason.text))} {tr(wording.WHAT_TO_TRY[reason])}"
        if message.offered:
            return tr("The participant did not confirm the message that was offered.")
        if transcript.pick and transcript.pick.reason is Reason.BAD_SIGNAL:
            return tr("Spelling stopped, since the signal was too poor. Check the cap. Nothing is confirmed.")
        return tr("Spelling stopped, since no clear response came. Try again after a rest. Nothing is confirmed.")

    def _show_pick(self, pick: Pick | None) -> None:
        self._offered.setVisible(pick is not None)
        self.asked.setText(pick.text if pick else "")
        self.options.setText("   ·   ".join(pick.options) if pick else "")

    def _spell(self, go_on: bool = False) -> None:
        """Start a message, or go on with the unfinished one."""
        names, sayings = self.controller.messages.names, self.controller.messages.sayings
        draft = sayings.draft if go_on else None
        self.controller.run(Spell(names, sayings.messages, draft))

    def _discard(self) -> None:
        store = self.controller.messages
        draft = store.sayings.draft
        self.controller.attempt(lambda: store.change_sayings(lambda sayings: sayings.without_draft(draft)))

    def _say_again(self) -> None:
        self.controller.say(self.controller.transcript.confirmed[-1])

    def _stand_by(self) -> None:
        self.controller.run(StandBy(self.controller.next_seed()))
