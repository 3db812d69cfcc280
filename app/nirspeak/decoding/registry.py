"""Every decoder, by name."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

from nirspeak.decoding.base import Decoder, Localizer
from nirspeak.decoding.common.parts import Parts
from nirspeak.decoding.intent import verdict as default
from nirspeak.decoding.intent.decoder import Intent
from nirspeak.decoding.kalman_glm import verdict as first
from nirspeak.decoding.kalman_glm.calibration import Calibration
from nirspeak.decoding.kalman_glm.decoder import KalmanGlm
from nirspeak.decoding.published.kalman_lda import KalmanLda
from nirspeak.decoding.published.spotlight import ResponseLikeness
from nirspeak.decoding.published.svm import PatternSvm
from nirspeak.decoding.published.thesis import BestSignals, ChannelOfInterest
from nirspeak.model import events as ev
from nirspeak.model.answer import Obstacle, Readiness, Reason, Verdict
from nirspeak.model.errors import InputError
from nirspeak.model.settings import DEFAULT_DECODER

Outcome = tuple[Verdict, Callable[[], Decoder] | None]  # a decoder can be built unless there was nothing to learn from


@dataclass(frozen=True)
class Method:
    """A way to decode.

    One that is `sequential` may end a question early, and may decline to answer. One that `chooses` gives evidence
    that cues can be chosen by.
    """

    summary: str
    calibrate: Callable[[Localizer, ev.CalibrationBegan], Outcome]
    sequential: bool = True
    chooses: bool = False

    def refusal(self, verdict: Verdict) -> Reason | None:
        """Why no question can be answered after a calibration with this verdict, if none can."""
        if verdict.obstacle is Obstacle.NO_SIGNAL:
            return Reason.NO_SIGNAL
        if verdict.obstacle or (self.sequential and verdict.readiness is Readiness.NONE):
            return Reason.UNCALIBRATED
        return None


def _intent(localizer: Localizer, began: ev.CalibrationBegan) -> Outcome:
    verdict, calibration = default.calibrate(localizer, began)
    return verdict, partial(Intent, localizer, calibration) if calibration else None


def _older(
    build: Callable[[Calibration], Decoder], parts: Parts, localizer: Localizer, began: ev.CalibrationBegan
) -> Outcome:
    """Told words are judged as the default decoder judges them, since no other test asks for a will."""
    verdict, calibration = first.calibrate(localizer, parts, began.earlier)
    if localizer.told:
        verdict = replace(default.calibrate(localizer, began)[0], pace=None)
    return verdict, partial(build, calibration) if calibration else None


def _published(summary: str, decoder: Callable[..., Decoder], **options: Any) -> Method:
    def build(calibration: Calibration) -> Decoder:
        return decoder(calibration.localizer, **options)

    return Method(summary, partial(_older, build, Parts()), sequential=False)


METHODS = {
    DEFAULT_DECODER: Method("Answers only for someone who means one option", _intent, chooses=True),
    "kalman-glm": Method("The first default: one option against no response", partial(_older, KalmanGlm, Parts())),
    "glm": _published("Thesis: highest t on the best one to three signals", BestSignals, signals=3, within=0.1),
    "glm-vote": _published(
        "Thesis: the same, by a majority of single trials", BestSignals, signals=3, within=0.1, vote=True
    ),
    "best-1": _published("Thesis, chapter 4: best signal, warm-up trial dropped", BestSignals, warm_up=True),
    "best-2": _published("Thesis, chapter 4: best two signals", BestSignals, signals=2, warm_up=True),
    "best-3": _published("Thesis, chapter 4: best three signals", BestSignals, signals=3, warm_up=True),
    "two-task-hbo": _published("Thesis, chapter 3: each task's best HbO signal", BestSignals, chromophore=0),
    "two-task-hbr": _published("Thesis, chapter 3: each task's best HbR signal", BestSignals, chromophore=1),
    "cut-off": _published("Thesis, chapter 2: one channel against a cut-off", ChannelOfInterest),
    "svm": _published("Thesis, chapter 2: linear SVM on mean levels", PatternSvm),
    "svm-t": _published("Thesis, chapter 3: linear SVM on t values", PatternSvm, t_features=True),
    "kalman-lda": _published("Kalman paper: haemoglobin", KalmanLda),
    "kalman-lda-od": _published("Kalman paper: optical density", KalmanLda, wavelengths=slice(None)),
    "kalman-lda-red": _published("Kalman paper: the shortest wavelength", KalmanLda, wavelengths=slice(1)),
    "kalman-lda-infrared": _published("Kalman paper: the longest wavelength", KalmanLda, wavelengths=slice(-1, None)),
    "spotlight": _published("Spotlight: the most response-like combination", ResponseLikeness),
}
ABLATIONS = {
    f"kalman-glm-without-{part.name.replace('_', '-')}": Method(
        "", partial(_older, KalmanGlm, Parts(**{part.name: False}))
    )
    for part in fields(Parts)
}


def method_named(name: str) -> Method:
    if method := METHODS.get(name) or ABLATIONS.get(name):
        return method
    raise InputError(f"There is no decoder called “{name}”. Choose one of: {', '.join(METHODS)}.")
