"""The response to the tasks: traces, averages, activation maps, R² against distance, and Kalman regression."""

from collections.abc import Collection
from typing import Any

from nirspeak.decoding.activation import Activation
from nirspeak.devices.cap.layout import NOT_ON_A_HEAD, layout_of
from nirspeak.language import later, tr
from nirspeak.model.colours import FEW_PAIRS, GOOD, NEUTRAL, POOR, SIGNAL_COLOURS, T_RANGE
from nirspeak.model.errors import InputError
from nirspeak.protocol.other_tasks import task_title
from nirspeak.review.analysis import significance
from nirspeak.review.analysis.averages import averages
from nirspeak.review.analysis.examination import Examination
from nirspeak.review.analysis.regression_study import MeanResponse, RegressionStudy
from nirspeak.review.analysis.trial_meter import LATENCIES_S
from nirspeak.review.charts.base import Chart, plain_log, shade
from nirspeak.review.charts.maps import close_up, haystack, point_at, zoom

MOST_CONDITIONS = 8
SCALP_REMOVED = later("The scalp's own blood flow is removed.")
SCALP_KEPT = later("There is no usable short pair, so the scalp's own blood flow is included.")
STAGES = (("Before", POOR), ("After", GOOD))


def traces_chart(found: Examination, pair: int, clean: Collection[str], start_s: float, end_s: float) -> Chart:
    inside = (found.frames.times_s >= start_s) & (found.frames.times_s <= end_s)
    signals = found.signals([pair], clean)[inside, 0]

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        for k, name in enumerate(found.conversion.names):
            axes.plot(found.frames.times_s[inside], signals[:, k], color=SIGNAL_COLOURS[k], label=name, linewidth=1)
        shade(axes, [m for m in found.source.markers if start_s <= m.onset_s <= end_s], named=True)
        title = found.source.stream.montage.names[pair]
        axes.set(
            title=title,
            xlabel=tr("Time (s)"),
            ylabel=tr("Change ({unit})", unit=found.conversion.unit),
            xlim=(start_s, end_s),
        )
        figure.legend(loc="outside lower right", ncols=2)

    return Chart(draw)


def averages_chart(found: Examination, pair: int, clean: Collection[str] = ()) -> Chart:
    """One pair's mean response to each task, with the scalp removed just as it is for the maps."""
    found.needs_cues()
    every = averages(found.frames.times_s, found.without_scalp(pair, clean), found.source.cues)
    if not (shown := sorted(every, key=lambda each: -each.trials)[:MOST_CONDITIONS]):
        raise InputError(tr("No trial was recorded whole, with the rest around it. Choose a longer recording."))
    shown.sort(key=every.index)

    def draw(figure: Any) -> None:
        rows = 1 + (len(shown) > 4)
        grid = figure.subplots(rows, -(-len(shown) // rows), sharey=True, squeeze=False)
        for axes, each in zip(grid.flat, shown, strict=False):
            axes.axvspan(0, each.task_s, color=NEUTRAL, alpha=0.2, linewidth=0)
            for k, name in enumerate(found.conversion.names):
                mean, margin, colour = each.mean[:, k], each.margin[:, k], SIGNAL_COLOURS[k]
                axes.fill_between(each.times_s, mean - margin, mean + margin, color=colour, alpha=0.25, linewidth=0)
                axes.plot(each.times_s, mean, color=colour, label=name)
            axes.set(title=f"{task_title(each.name)[:24]} (n = {each.trials})", xlabel=tr("Time after the cue (s)"))
        for spare in grid.flat[len(shown) :]:
            spare.remove()
        for first in grid[:, 0]:
            first.set_ylabel(tr("Change ({unit})", unit=found.conversion.unit))
        grid[0, 0].legend()

    return Chart(draw, _averages_summary(found, pair))


def _averages_summary(found: Examination, pair: int) -> str:
    names, partner = found.source.stream.montage.names, found.scalp_partner(pair)
    if pair == found.best_pair and len(names) > 1:
        where = tr("This is {pair}, the pair that responded most, which flatters it.", pair=names[pair])
    else:
        where = tr("This is {pair}.", pair=names[pair])
    if partner is None:
        scalp = tr("No short pair's signal was taken from it, so it includes the scalp's own blood flow.")
    else:
        scalp = tr(
            "The scalp's own blood flow, as the short pair {pair} sees it, is removed, as in the maps.",
            pair=names[partner],
        )
    return tr("{where} {scalp} The task is shaded, and the bands are 95% intervals.", where=where, scalp=scalp)


def _fitted(found: Examination) -> Activation:
    found.needs_cues()
    if not found.activation:
        raise InputError(tr("There is too little signal around the cues to fit. Choose a longer recording."))
    return found.activation


def contrasts(found: Examination) -> list[str]:
    return [*found.activation.t, *found.activation.contrasts] if found.activation else []


def activation_chart(
    found: Examination,
    contrast: str | None = None,
    rate: float = significance.FALSE_DISCOVERY,
    module: int | None = None,
) -> Chart:
    """A map for each signal of the pairs that responded to one task, or told two apart."""
    fitted, layout = _fitted(found), layout_of(found.source.stream.montage)
    every = fitted.t | fitted.contrasts
    name = contrast if contrast in every else max(fitted.t, key=lambda task: fitted.t[task][found.best_pair, 0])
    kept = [significance.discoveries(significance.t_to_p(t, fitted.freedom), found.long, rate) for t in every[name].T]

    part, signals = close_up(layout, module, found.best_pair), range(len(kept))
    panels = [(0, None), *((k, part) for k in signals)] if part else [(k, None) for k in signals]

    def draw(figure: Any) -> None:
        row = figure.subplots(1, len(panels), squeeze=False)[0]
        for axes, (k, filling) in zip(row, panels, strict=True):
            pairs = haystack(axes, layout, every[name][:, k], kept[k], T_RANGE)
            if kept[k][found.best_pair]:
                point_at(axes, layout.montage.names[found.best_pair], layout.ends_mm[found.best_pair].mean(axis=0))
            axes.set_title(f"{found.conversion.names[k]}: {task_title(name)[:40]}")
            if filling:
                zoom(axes, layout, filling)
                axes.set_title(f"{found.conversion.names[k]}. {filling.title}")
        figure.colorbar(pairs, ax=row, label=tr("Fall or rise, over its uncertainty (t)"), shrink=0.85)

    lines = [
        tr(
            "{signal} changed at {changed} of the {usable} usable long pairs.",
            signal=signal,
            changed=own.sum(),
            usable=found.long.sum(),
        )
        for own, signal in zip(kept, found.conversion.names, strict=True)
    ]
    lines.append(
        tr("Only those are coloured, and about {rate:.0%} of them may be chance (the false-discovery rate).", rate=rate)
    )
    lines.append(tr(SCALP_REMOVED) if fitted.scalp.weights.any() else tr(SCALP_KEPT))
    if not layout.on_head:
        lines.append(tr(NOT_ON_A_HEAD))
    return Chart(draw, " ".join(lines))


def arch_chart(found: Examination) -> Chart:
    fitted, distances_mm = _fitted(found), found.source.stream.montage.distances_mm
    kept = [significance.discoveries(p, found.fit.usable) for p in fitted.model_p.T]
    means = [significance.binned_means(fitted.r_squared[:, k], own, distances_mm) for k, own in enumerate(kept)]

    def draw(figure: Any) -> None:
        for k, axes in enumerate(figure.subplots(1, len(kept), squeeze=False, sharey=True)[0]):
            for shown, colour, name in (
                (found.fit.usable & ~kept[k], NEUTRAL, "Not significant"),
                (kept[k], SIGNAL_COLOURS[k], "Significant"),
            ):
                axes.scatter(
                    distances_mm[shown],
                    fitted.r_squared[shown, k],
                    s=3 if len(shown) > FEW_PAIRS else 18,
                    color=colour,
                    label=name,
                )
            edges_mm = [*means[k], max(means[k]) + significance.ARCH_BIN_MM]
            axes.stairs(list(means[k].values()), edges_mm, baseline=None, color=GOOD, label="Their mean")
            axes.set(title=found.conversion.names[k], xlabel=tr("Distance (mm)"), ylabel="R²")
            axes.legend()

    lines = ["R² is the share of a pair's signal that the tasks explain. Longer pairs see more of the brain."]
    lines += [
        f"For {name}, longer pairs exceed those of 15 to 20 mm by {significance.arch_metric(own):.3f} in all "
        "(the arch metric)."
        for own, name in zip(means, found.conversion.names, strict=True)
    ]
    if not ((distances_mm >= 15) & (distances_mm < 20)).any():
        lines.append("This cap has no pair of 15 to 20 mm, so their R² is taken as 0.")
    return Chart(draw, " ".join(lines))


def regression_chart(study: RegressionStudy, shape: MeanResponse) -> Chart:
    """Spectra and accuracy before and after Kalman regression, and the response that it finds."""

    def draw(figure: Any) -> None:
        spectra, accuracy, response = figure.subplots(1, 3)
        for k, (name, colour) in enumerate(STAGES):
            spectra.semilogy(study.frequencies_hz[1:], study.spectra[k, 1:], color=colour, label=name)
            if study.accuracy is not None:
                accuracy.plot(LATENCIES_S, 100 * study.accuracy[k], color=colour)
        for k, name in enumerate(study.signals):
            response.plot(shape.times_s, shape.signals[:, k], color=SIGNAL_COLOURS[k], label=name)
        if study.accuracy is None:
            accuracy.text(0.5, 50, "Needs two sorts of cue", ha="center")
        plain_log(spectra.yaxis)
        spectra.set(title="Spectra", xlabel="Frequency (Hz)", ylabel=f"{study.signals[0]} power ({study.unit}²/Hz)")
        accuracy.set(
            title="Accuracy against time", xlabel=tr("Time after the cue (s)"), ylabel="Accuracy (%)", ylim=(0, 100)
        )
        response.set(
            title=shape.title[:30], xlabel=tr("Time after the cue (s)"), ylabel=tr("Change ({unit})", unit=study.unit)
        )
        spectra.legend()
        response.legend()

    return Chart(draw, " ".join(study.summary()))
