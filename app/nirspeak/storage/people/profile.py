"""A participant's profile: what suits them, and how each day went. A random code stands for their name."""

import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from pydantic import BaseModel, ValidationError

from nirspeak.cues.settings import CueSettings
from nirspeak.devices.base import Device
from nirspeak.formats.files.atomic import locked, write_text
from nirspeak.language import tr
from nirspeak.model.answer import Learnt, Readiness, Verdict
from nirspeak.model.errors import InputError, naming
from nirspeak.model.record.transcript import Transcript
from nirspeak.model.stream import Origin
from nirspeak.protocol.spec import Protocol
from nirspeak.storage.people.sayings import Sayings
from nirspeak.storage.recorder import Recorder
from nirspeak.system.home import config_folder

FORMAT = 1
LETTERS = "ACDEFHJKMNPRTUVWXY34679"  # none that look or sound alike


class Day(BaseModel):
    """One session. `right` and `wrong` are of the `known` questions, whose true answer was given beforehand."""

    started: datetime
    folder: Path
    origin: Origin
    protocol: str
    readiness: Readiness | None
    best_pairs: tuple[str, ...]
    questions: int
    answered: int
    known: int
    right: int
    wrong: int


class Profile(BaseModel, extra="allow"):
    """`protocol` is the name and the text of the last one used. `learnt` is kept apart for real and simulated heads."""

    format: int = FORMAT
    code: str
    language: str = ""  # empty until it is chosen, or a session has used one
    cues: CueSettings | None = None
    protocol: tuple[str, str] | None = None
    device: str = ""
    montage: Path | None = None
    learnt: dict[Origin, Learnt] = {}
    days: list[Day] = []
    names: list[str] = []  # that the family has added for spelling
    sayings: dict[Origin, Sayings] = {}  # apart, so that a simulated participant never puts words in a real one's mouth

    @staticmethod
    def codes() -> list[str]:
        return sorted(path.stem for path in _folder().glob("P*.json"))

    @staticmethod
    def create() -> "Profile":
        while (code := "P" + "".join(secrets.choice(LETTERS) for _ in range(4))) in Profile.codes():
            pass
        Profile(code=code).save()
        return Profile(code=code)

    @staticmethod
    def load(code: str) -> "Profile":
        if not re.fullmatch(r"\w+", code) or code.upper() not in Profile.codes():
            raise InputError(f"There is no participant {code}. Give one of: {', '.join([*Profile.codes(), 'new'])}.")
        with naming(path := _folder() / f"{code.upper()}.json"):
            try:
                profile = Profile.model_validate_json(path.read_bytes())
            except ValidationError as error:
                raise InputError(tr("This profile is damaged. Restore it from a copy, or make a new one.")) from error
            if profile.format > FORMAT:
                raise InputError(tr("This profile was saved by a newer version. Update nirspeak."))
        return profile

    @property
    def best_pairs(self) -> tuple[str, ...]:
        return next((day.best_pairs for day in reversed(self.days) if day.best_pairs), ())

    def save(self) -> None:
        write_text(_folder() / f"{self.code}.json", self.model_dump_json(indent=1))

    @contextmanager
    def editing(self) -> Iterator[None]:
        """Change it from what is on disk now, and save it: another window may have it open too."""
        if not self.code:  # nobody's is kept in memory alone
            yield
            return
        with locked(_folder() / f"{self.code}.json"):
            self.refresh()
            yield
            self.save()

    def refresh(self) -> None:
        """Take up what another window has saved. If the file is gone or damaged, what is in memory stands."""
        with suppress(InputError):
            for name, value in Profile.load(self.code):
                setattr(self, name, value)

    def speak(self, language: str) -> None:
        """Keep this as the participant's language."""
        with self.editing():
            self.language = language

    def remember(
        self, transcript: Transcript, device: Device, recorder: Recorder, cues: CueSettings | None = None
    ) -> None:
        """Add a session as it stands, in place of what was noted of it before.

        A simulation or a replay never replaces the choices of a person who has been measured.
        """
        if not (chosen := transcript.in_use):
            return
        origin, started = device.stream.origin, recorder.started
        verdict, score, (answered, questions) = transcript.verdict, transcript.score, transcript.tally
        day = Day(
            started=started,
            folder=recorder.folder.absolute(),
            origin=origin,
            protocol=chosen.name,
            readiness=verdict.readiness if verdict else None,
            best_pairs=verdict.best_pairs if verdict else (),
            questions=questions,
            answered=answered,
            known=score.questions,
            right=score.right,
            wrong=score.wrong,
        )
        with self.editing():
            others = (d for d in self.days if not (d.started == started and day.folder.name.startswith(d.folder.name)))
            self.days = [*others, day]
            if verdict and not transcript.settings.gates:
                self._keep_learnt(origin, verdict)
            if origin is Origin.MEASURED or not any(day.origin is Origin.MEASURED for day in self.days):
                self.cues = cues or self.cues
                self.protocol = chosen.name, chosen.toml
                self.language = Protocol.parse(chosen.name, chosen.toml).language
                self.device = device.spec
                self.montage = device.options.montage

    def _keep_learnt(self, origin: Origin, verdict: Verdict) -> None:
        """A faint response that owes nothing to earlier days may be luck, so it does not replace them."""
        doubtful = verdict.readiness is not Readiness.READY and verdict.recalled is False
        if verdict.learnt and not doubtful:
            self.learnt = self.learnt | {origin: verdict.learnt}


def _folder() -> Path:
    return config_folder() / "participants"
