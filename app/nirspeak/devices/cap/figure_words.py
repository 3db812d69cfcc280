"""What the whole cap's figures mean, in sentences."""

from nirspeak.devices.cap.module_figures import GOOD_SNR, Figure
from nirspeak.language import later, tr

TITLES = {
    "heart_rate": later("Heart rate"),
    "cap_fit": later("Cap fit"),
    "median_detector_power": later("Median detector power"),
    "noise_density": later("Noise density"),
    "good_channels_percent": later("Good channels"),
    "viable_channels": later("Viable channels"),
    "dynamic_range_db": later("Dynamic range"),
}
MEANINGS = {
    "heart_rate": later("The heart rate is {value:.0f} beats a minute."),
    "cap_fit": later(
        "The heartbeat is about {rounded:,.0f} times as strong as the noise around it; more means a better fit."
    ),
    "median_detector_power": later("A typical 3 cm pair gives a light signal of {amount}."),
    "noise_density": later("In the dark, the detectors' own noise is {amount}."),
    "good_channels_percent": later(
        "Of the 3 cm channels, {value:.0f}% get over {least:g} times as much light as that noise."
    ),
    "viable_channels": later("{value:,.0f} channels get more light than the dark ones."),
    "dynamic_range_db": later("The brightest channel stands {value:.0f} dB above the noise."),
}
NO_HEARTBEAT = later("The heartbeat does not stand out from the noise, at least in one module.")
PREFIXES = ((1.0, ""), (1e-3, "m"), (1e-6, "µ"), (1e-9, "n"), (1e-12, "p"), (1e-15, "f"))


def meaning(name: str, figure: Figure) -> str:
    """One figure as a sentence, or why it is not known."""
    if figure.value is None:
        return tr("This is not known. {reason}", reason=tr(figure.reason or ""))
    if name == "cap_fit" and figure.value < 2:
        return tr(NO_HEARTBEAT)
    rounded = float(f"{figure.value:.2g}")
    return tr(MEANINGS[name], value=figure.value, rounded=rounded, amount=amount(figure), least=GOOD_SNR)


def titled_meanings(figures: dict[str, Figure]) -> list[str]:
    """Each under the name that its source gives it."""
    return [f"{tr(TITLES[name])}: {meaning(name, figure)}" for name, figure in figures.items()]


def amount(figure: Figure) -> str:
    """To three digits, with volts and watts scaled so that they need no exponent."""
    value, prefix = figure.value or 0.0, ""
    if figure.unit.partition("/")[0] in ("V", "W"):
        scale, prefix = next((each for each in PREFIXES if abs(value) >= each[0]), PREFIXES[0])
        value /= scale
    digits = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    unit = figure.unit.replace("a.u.", tr("arbitrary units"))
    return f"{digits} {prefix}{unit}".strip()
