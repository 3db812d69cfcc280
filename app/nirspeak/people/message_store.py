"""Keeping the participant's words as they come, and saying a confirmed message aloud."""

from nirspeak.conversation.records import Message
from nirspeak.model.recording import Origin
from nirspeak.people.profile import Profile, Sayings
from nirspeak.spelling.alphabet import Alphabet
from nirspeak.spelling.language import alphabet_of
from nirspeak.ui.controller import Controller


class Keeper:
    """The profile is saved after every selection, so a crash loses none. Without one, words last for the session."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._nobody = Profile(code="")
        self._seen: Message | None = None
        controller.connected.connect(self._connected)
        controller.changed.connect(self._keep)

    @property
    def names(self) -> list[str]:
        return self._profile.names

    @property
    def sayings(self) -> Sayings:
        return self._profile.sayings_of(self._origin)

    @property
    def alphabet(self) -> Alphabet:
        """That of the participant's language."""
        controller = self._controller
        protocol = controller.engine.conductor.protocol if controller.engine and controller.live else None
        preferred = self._profile.language or controller.preferences.participant_language
        return alphabet_of(protocol.language if protocol else preferred)

    def spell(self, go_on: bool = False) -> None:
        """Start a message, or go on with the unfinished one."""
        names, sayings = self.names, self.sayings
        draft = sayings.draft if go_on else None
        self._controller.command(lambda engine: engine.conductor.spell(names, sayings.messages, draft))

    def change(self, names: list[str], sayings: Sayings) -> None:
        """Replace what is kept."""
        profile = self._profile
        profile.names = names
        profile.sayings = profile.sayings | {self._origin: sayings}
        self._save()
        self._controller.changed.emit()

    @property
    def _profile(self) -> Profile:
        return self._controller.profile or self._nobody

    @property
    def _origin(self) -> Origin:
        engine = self._controller.engine
        return engine.device.stream.origin if engine and self._controller.live else Origin.MEASURED

    def _connected(self) -> None:
        """A session that goes on after a crash already has messages, which are not said again."""
        self._nobody, self._seen = Profile(code=""), None
        for message in self._controller.transcript.messages:
            self._nobody.learn(self._origin, message)
            self._seen = message

    def _keep(self) -> None:
        messages = self._controller.transcript.messages
        if not (self._controller.live and messages) or messages[-1] is self._seen:
            return
        self._seen = message = messages[-1]
        self._profile.learn(self._origin, message)
        self._save()
        if message.confirmed:
            self._controller.outputs.speak(message.confirmed)

    def _save(self) -> None:
        if profile := self._controller.profile:
            self._controller.attempt(profile.save)
