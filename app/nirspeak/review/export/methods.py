"""A paragraph for the methods of a paper, from what the session really did."""

from collections import Counter

from nirspeak.conversation.wording import scores
from nirspeak.decoding.registry import method_named
from nirspeak.language import in_english
from nirspeak.model import events as ev
from nirspeak.model.record.transcript import Transcript
from nirspeak.model.schedule import Role
from nirspeak.model.settings import CLEANING_STEPS, DEFAULT_DECODER, Settings
from nirspeak.model.stream import Origin
from nirspeak.processing.quality import CV_LIMIT_PERCENT
from nirspeak.protocol.spec import Protocol
from nirspeak.review.analysis.examination import Examination


@in_english()
def methods_paragraph(found: Examination, clean: tuple[str, ...]) -> str:
    """It is for a paper, so it is always in English."""
    source, stream, montage = found.source, found.source.stream, found.source.stream.montage
    transcript, distances_mm = source.transcript, montage.distances_mm
    wavelengths = " and ".join(f"{nm:g}" for nm in montage.wavelengths_nm)
    sentences = [
        f"The data were {stream.origin}." * (stream.origin is not Origin.MEASURED),
        f"Signals were sampled at {stream.rate_hz:.3g} Hz from {len(distances_mm)} source-detector pairs "
        f"({distances_mm.min():.0f} to {distances_mm.max():.0f} mm, {montage.short.sum()} of them short)"
        f"{f' at {wavelengths} nm' * bool(wavelengths)}, and processed with {source.software}.",
        _protocol(
            transcript, {e.output for e in source.events if isinstance(e, ev.CueShown | ev.CueEchoed) and e.output}
        ),
        _conversion(transcript.settings) * (found.conversion.unit == "µM" and stream.kind != "haemoglobin"),
        f"Pairs whose light varied by more than {CV_LIMIT_PERCENT:g}% were left out.",
        _decoding(transcript),
        f"For the figures alone, signals were cleaned: {'; '.join(CLEANING_STEPS[s].lower() for s in clean)}."
        * bool(clean),
    ]
    return " ".join(filter(None, sentences))


def _protocol(transcript: Transcript, outputs: set[str]) -> str:
    if not (chosen := transcript.in_use):
        return ""
    blocks = Counter(f"{w.duration_s:.0f} s of {w.task}" for w in transcript.windows if w.role is Role.LOCALIZER)
    protocol, void = (
        Protocol.parse(chosen.name, chosen.toml),
        {w.onset_s for w in transcript.windows if w.role is Role.VOID and w.note},
    )
    return (
        f"The protocol was “{protocol.title}”"
        + f", in an order drawn with seed {chosen.seed}" * any(phase.shuffled for phase in protocol.phases)
        + f", cued by {' and '.join(sorted(outputs))}" * bool(outputs)
        + f", with {', '.join(f'{count} × {name}' for name, count in blocks.items())}" * bool(blocks)
        + f". Trials that were voided: {len(void)}."
    )


def _conversion(settings: Settings) -> str:
    rule, value = settings.pathlength.rule, settings.pathlength.value
    factor = {
        "fixed": f"of {value:g}",
        "age": "by age (Scholkmann and Wolf 2013)",
        "diffusion": "from diffusion theory",
    }
    return (
        f"Haemoglobin came from the modified Beer-Lambert law, with a differential path-length factor {factor[rule]}."
    )


def _decoding(transcript: Transcript) -> str:
    settings, (answered, questions) = transcript.settings, transcript.tally
    if not questions:
        return ""
    how = (
        "a sequential Bayesian model of one, no, two or all options being meant, "
        f"which may decline to answer (caution: {settings.caution})"
        if settings.decoder == DEFAULT_DECODER
        else method_named(settings.decoder).summary
    )
    gate = " on the late time gate divided by the early one" * bool(settings.gates)
    known = f" Where the truth was known: {scores.score_line(transcript.score)}." * bool(transcript.score.questions)
    return (
        f"Questions were decoded in real time{gate} by {settings.decoder}, {how}; "
        f"{answered} of {questions} were answered.{known}"
    )
