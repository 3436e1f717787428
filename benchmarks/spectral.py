"""The spectral methods against rainflow counting, and against FLife where it is installed."""

from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec

import numpy as np

from benchmarks.accuracy_records import (
    MUDLINE_Z_M,
    RATE_HZ,
    WOHLER_EXPONENT,
    node_at,
    validation_records,
)
from benchmarks.reference import VALIDATION
from benchmarks.tables import markdown
from mudline.models.errors import InvalidInputError
from mudline.models.fatigue import SnCurve, count_cycles, resolve_curve
from mudline.models.spectral import (
    METHODS,
    Method,
    Spectrum,
    equivalent_range,
    sea_spectrum,
    synthesise,
)
from mudline.models.spectral.cross_check import SignalStudy
from mudline.models.spectral.damage import damage_per_s
from mudline.models.spectral.findings import CrossCheckSettings
from mudline.models.spectral.winterstein import Moments, WintersteinTransform

_DURATION_S = 200_000
_STRESS_STD_MPA = 20
_SYNTHESIS_RATE_HZ = 20
_FREQUENCIES_HZ = np.linspace(0, 2, 8001)
_FLIFE_CLASSES: dict[Method, str] = {
    "narrow-band": "Narrowband",
    "wirsching-light": "WirschingLight",
    "alpha-0.75": "Alpha075",
    "dirlik": "Dirlik",
    "zhao-baker": "ZhaoBaker",
    "tovo-benasciutti": "TovoBenasciutti",
}


def flat_bands(*bands: tuple[float, float, float]) -> Spectrum:
    """Each band is its lowest frequency, its highest, and its variance."""
    density = np.zeros_like(_FREQUENCIES_HZ)
    for low_hz, high_hz, variance in bands:
        inside = (low_hz <= _FREQUENCIES_HZ) & (high_hz > _FREQUENCIES_HZ)
        density[inside] += variance / (high_hz - low_hz)
    return Spectrum(_FREQUENCIES_HZ, density)


SPECTRA = {
    "Narrow": flat_bands((0.19, 0.21, 1)),
    "One octave": flat_bands((0.15, 0.3, 1)),
    "JONSWAP": sea_spectrum(4, 8).trimmed(0.99),
    "White": flat_bands((0.01, 1, 1)),
    "Two equal peaks": flat_bands((0.02, 0.06, 1), (0.28, 0.32, 1)),
    "Waves and a second mode": flat_bands((0.1, 0.18, 1), (0.95, 1.05, 0.05)),
    "Wind and a first mode": flat_bands((0.005, 0.03, 1), (0.16, 0.18, 0.15)),
    "Wind, waves and two modes": flat_bands((0.005, 0.03, 1), (0.1, 0.2, 0.4), (0.9, 1.1, 0.02)),
}


def deviation_from_flife(spectrum: Spectrum, exponent: float) -> dict[Method, float]:
    """In damage. FLife's curves take amplitudes, so its constant is ours over 2^m."""
    flife = import_module("FLife")
    data = flife.SpectralData(input={"PSD": spectrum.density, "f": spectrum.frequencies_hz})
    return {
        method: equivalent_range(spectrum, exponent, method) ** exponent
        * getattr(flife, name)(data).get_life(C=2.0**-exponent, k=exponent)
        - 1
        for method, name in _FLIFE_CLASSES.items()
    }


def _against_rainflow() -> None:
    curves = {
        "m = 3": SnCurve(m1=3, log_a1=12),
        "m = 5": SnCurve(m1=5, log_a1=15),
        f"curve D in air at {_STRESS_STD_MPA} MPa standard deviation": resolve_curve(
            "dnv-2016/air/D"
        ),
    }
    rows: dict[str, list[list[str]]] = {title: [] for title in curves}
    for seed, (name, shape) in enumerate(SPECTRA.items()):
        spectrum = Spectrum(
            shape.frequencies_hz, shape.density * (_STRESS_STD_MPA / shape.std) ** 2
        )
        signal = synthesise(spectrum, _DURATION_S, _SYNTHESIS_RATE_HZ, seed, randomness="phases")
        cycles = count_cycles(signal)
        for title, curve in curves.items():
            counted = cycles.counts @ curve.damage_per_cycle(cycles.ranges) / _DURATION_S
            ratios = [damage_per_s(spectrum, method, curve) / counted for method in METHODS]
            figures = (spectrum.bandwidth(2), *ratios)
            rows[title].append([name, *(f"{figure:.2f}" for figure in figures)])
    for title, table in rows.items():
        print(f"Damage over rainflow damage, {title}\n")
        print(markdown(["Spectrum", "alpha 2", *METHODS], table))


def _against_flife() -> None:
    if find_spec("FLife") is None:
        print("FLife is not installed, so there is no comparison with it.\n")
        return
    runs = [deviation_from_flife(each, m) for each in SPECTRA.values() for m in (3, 4, 5, 10)]
    worst = [f"{max(abs(run[method]) for run in runs):.0e}" for method in _FLIFE_CLASSES]
    print(f"Largest relative difference in damage from FLife {version('FLife')}\n")
    print(markdown(list(_FLIFE_CLASSES), [worst]))


def _non_gaussian() -> None:
    """Half the shapes are not Winterstein's own cubic, which would flatter him."""
    rate_hz, window_s = 4, 600
    normal = synthesise(SPECTRA["JONSWAP"], 300 * window_s, rate_hz, seed=0)
    signals = {
        "Cubic, heavy tails": WintersteinTransform(Moments(0, 1, 0, 5)).from_gaussian(normal),
        "Cubic, light tails": WintersteinTransform(Moments(0, 1, 0, 2.5)).from_gaussian(normal),
        "Linear plus drag": normal + 0.3 * normal * np.abs(normal),
        "Log-normal": np.exp(0.2 * normal),
    }
    settings, rows = CrossCheckSettings(exponent=5, extreme_duration_s=window_s), []
    for name, signal in signals.items():
        check = SignalStudy(signal, rate_hz, settings).findings
        if check.winterstein is None:
            raise InvalidInputError(check.refused["winterstein"])
        mean = check.statistics.mean
        rise = signal.reshape(-1, window_s * rate_hz).max(axis=1).mean() - mean
        figures = (
            check.statistics.skewness,
            check.statistics.kurtosis,
            (check.methods[check.default_method] / check.rainflow) ** 5,
            (check.winterstein.equivalent_range / check.rainflow) ** 5,
            (check.extremes.maximum.mean - mean) / rise,
            (check.winterstein.extremes.maximum.mean - mean) / rise,
        )
        rows.append([name, *(f"{figure:z.2f}" for figure in figures)])
    print("Predicted over counted damage (m = 5), and over the mean 10-minute maximum\n")
    columns = ["Damage", "with Winterstein", "Maximum", "with Winterstein"]
    print(markdown(["Signal", "Skewness", "Kurtosis", *columns], rows))


def _on_validation_records() -> None:
    if not VALIDATION.exists():
        print(f"{VALIDATION} is absent, so there are no turbine records to check.")
        return
    settings = CrossCheckSettings(exponent=WOHLER_EXPONENT)
    checks = [
        SignalStudy(moment_nm, RATE_HZ, settings).findings
        for record in validation_records()
        for z_m in (MUDLINE_Z_M, 15, 90)
        for moment_nm in record.moments_nm[:, node_at(z_m)]
    ]
    rows = []
    for method in METHODS:
        errors = [
            each.methods[method] / each.rainflow - 1 for each in checks if method in each.methods
        ]
        spread = (f"{100 * error:+.0f} %" for error in np.quantile(errors, (0, 0.5, 1)))
        rows.append([method, str(len(errors)), *spread])
    print("Equivalent range (m = 5) against rainflow, on 10-minute OpenFAST moments\n")
    print(markdown(["Method", "Signals", "Lowest", "Median", "Highest"], rows))
    peaks = np.array([each.observed.maximum for each in checks])
    low, high = np.array(
        [(each.extremes.maximum.p5, each.extremes.maximum.p95) for each in checks]
    ).T
    print(f"Maxima below p5: {sum(peaks < low)}, above p95: {sum(peaks > high)}, of {len(checks)}.")
    print(f"Winterstein's transform is refused for {sum(not each.winterstein for each in checks)}.")


def main() -> None:
    _against_rainflow()
    _against_flife()
    _non_gaussian()
    _on_validation_records()


if __name__ == "__main__":
    main()
