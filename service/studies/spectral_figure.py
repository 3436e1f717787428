"""A spectral cross-check on a page: spectrum, ranges, methods and the extreme."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mudline.models.spectral import METHODS, range_distribution
from mudline.models.spectral.cross_check import SignalStudy
from mudline.service.formats.figures import ORANGE, PALETTE, new_figure, plain

_COLOURS = dict(zip(METHODS, PALETTE, strict=False))
_MOST_POINTS = 400


def cross_check_figure(study: SignalStudy, title: str, unit: str | None) -> Figure:
    unit = plain(unit or "signal's unit")
    figure = new_figure(10, 6.6)
    figure.suptitle(plain(title))
    (spectrum, ranges), (methods, extreme) = figure.subplots(2, 2)
    _spectrum(spectrum, study, unit)
    _ranges(ranges, study, unit)
    _methods(methods, study)
    _extreme(extreme, study, unit)
    return figure


def _spectrum(axes: Axes, study: SignalStudy, unit: str) -> None:
    smooth, parameters = study.spectrum.smoothed(160), study.findings.spectrum
    axes.loglog(smooth.frequencies_hz, np.maximum(smooth.density, 1e-10 * smooth.density.max()))
    title = rf"Spectrum: $\alpha_1$ {parameters.alpha_1:.2f}, $\alpha_2$ {parameters.alpha_2:.2f}"
    axes.set(xlabel="Frequency (Hz)", ylabel=f"Density (({unit})²/Hz)", title=title)


def _ranges(axes: Axes, study: SignalStudy, unit: str) -> None:
    order = np.argsort(-study.cycles.ranges)
    counted, larger = study.cycles.ranges[order], np.cumsum(study.cycles.counts[order])
    shown = np.unique(np.geomspace(1, len(order), _MOST_POINTS).astype(np.int64)) - 1
    axes.step(larger[shown], counted[shown], color="black", label="rainflow", zorder=3)
    ranges = np.linspace(0, 1.25 * counted[0], 200)
    for method in study.findings.methods:
        distribution = range_distribution(study.spectrum, method, study.settings.exponent)
        exceedances = distribution.exceedances_per_s(ranges) * study.duration_s
        axes.plot(exceedances, ranges, color=_COLOURS[method], linewidth=1, label=method)
    axes.set(xscale="log", xlim=(0.4, 2 * larger[-1]), ylim=(0, ranges[-1]))
    axes.set(xlabel="Cycles of a larger range", ylabel=f"Range ({unit})", title="Ranges")
    axes.legend(fontsize=8, loc="upper right")


def _methods(axes: Axes, study: SignalStudy) -> None:
    findings = study.findings
    deviations = {name: each / findings.rainflow - 1 for name, each in findings.methods.items()}
    percent = [100 * each for each in deviations.values()]
    bars = axes.barh(list(deviations), percent, color=[_COLOURS[name] for name in deviations])
    axes.bar_label(bars, fmt="%+.1f", padding=3)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.invert_yaxis()
    axes.use_sticky_edges = False
    axes.margins(x=0.15)
    title = f"Equivalent range, m = {findings.exponent:g}"
    axes.set(xlabel="Deviation from the rainflow count (%)", title=title)


def _extreme(axes: Axes, study: SignalStudy, unit: str) -> None:
    findings, maximum = study.findings, study.maximum_about_mean
    likely = (maximum.probabilities > 1e-4) & (maximum.probabilities < 1 - 1e-3)
    values = findings.statistics.mean + maximum.values[likely]
    axes.plot(values, maximum.probabilities[likely], label="Gaussian distribution")
    axes.axvline(findings.extremes.maximum.mean, linestyle=":", label="its mean")
    if findings.winterstein:
        expected = findings.winterstein.extremes.maximum.mean
        axes.axvline(expected, color=ORANGE, linestyle=":", label="Winterstein's mean")
    observed = f"observed in {study.duration_s:g} s"
    axes.axvline(findings.observed.maximum, color="black", label=observed)
    title = f"Maximum in {findings.extremes.duration_s:g} s"
    axes.set(xlabel=f"Maximum ({unit})", ylabel="Probability of a smaller one", title=title)
    axes.legend(fontsize=8, loc="lower right")
