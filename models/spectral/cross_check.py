"""One signal's rainflow count beside everything that its spectrum predicts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mudline.models import fatigue
from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.spectral.damage import damage_per_s
from mudline.models.spectral.extremes import ExtremeDistribution, maximum_distribution
from mudline.models.spectral.findings import (
    CrossCheck,
    CrossCheckSettings,
    Damages,
    Extreme,
    Extremes,
    NonGaussian,
    Observed,
    SpectralParameters,
)
from mudline.models.spectral.ranges import DEFAULT_METHOD, METHODS, Method, range_distribution
from mudline.models.spectral.spectrum import Spectrum, estimate_spectrum
from mudline.models.spectral.winterstein import Moments, WintersteinTransform

_LARGEST_USUAL_DEVIATION = 0.15
_FEWEST_CROSSINGS = 30


@dataclass(frozen=True, eq=False)
class SignalStudy:
    signal: FloatArray
    sample_rate_hz: float
    settings: CrossCheckSettings

    @property
    def duration_s(self) -> float:
        return len(self.signal) / self.sample_rate_hz

    @cached_property
    def spectrum(self) -> Spectrum:
        return estimate_spectrum(self.signal, self.sample_rate_hz)

    @cached_property
    def cycles(self) -> fatigue.Cycles:
        return fatigue.count_cycles(self.signal)

    @cached_property
    def maximum_about_mean(self) -> ExtremeDistribution:
        return maximum_distribution(self.spectrum, self._extreme_duration_s)

    @cached_property
    def findings(self) -> CrossCheck:
        spectrum, exponent = self.spectrum, self.settings.exponent
        statistics = Moments.of(self.signal)
        methods: dict[Method, float] = {}
        refused: dict[str, str] = {}
        for method in METHODS:
            try:
                distribution = range_distribution(spectrum, method, exponent)
                methods[method] = distribution.equivalent_range(exponent)
            except InvalidInputError as error:
                refused[method] = str(error)
        try:
            winterstein = self._non_gaussian(WintersteinTransform(statistics))
        except InvalidInputError as error:
            winterstein, refused["winterstein"] = None, str(error)
        rainflow = fatigue.equivalent_range(self.cycles, exponent, self.duration_s)
        return CrossCheck(
            rainflow=rainflow,
            methods=methods,
            exponent=exponent,
            duration_s=self.duration_s,
            sample_rate_hz=self.sample_rate_hz,
            statistics=statistics,
            spectrum=_parameters(spectrum),
            damage=self._damages(refused),
            observed=Observed(maximum=self.signal.max(), minimum=self.signal.min()),
            extremes=self._extremes(self.maximum_about_mean, lambda x: x + statistics.mean),
            winterstein=winterstein,
            refused=refused,
            warnings=self._warnings(methods[DEFAULT_METHOD] / rainflow - 1),
        )

    @property
    def _extreme_duration_s(self) -> float:
        return self.settings.extreme_duration_s or self.duration_s

    @property
    def _curve(self) -> fatigue.SnCurve | None:
        return fatigue.resolve_curve(self.settings.curve) if self.settings.curve else None

    def _to_mpa(self, ranges: FloatArray) -> FloatArray:
        return ranges * self.settings.mpa_per_unit

    def _damages(self, refused: dict[str, str]) -> Damages | None:
        if (curve := self._curve) is None:
            return None
        methods: dict[Method, float] = {}
        for method in METHODS:
            try:
                rate = damage_per_s(self.spectrum, method, curve, self._to_mpa)
                methods[method] = rate * self.duration_s
            except InvalidInputError as error:
                refused.setdefault(method, str(error))
        counted = self.cycles.counts @ curve.damage_per_cycle(self._to_mpa(self.cycles.ranges))
        if not np.isfinite([float(counted), *methods.values()]).all():
            raise InvalidInputError("the damage overflows; check the S-N curve and the units")
        return Damages(rainflow=counted, methods=methods)

    def _non_gaussian(self, transform: WintersteinTransform) -> NonGaussian:
        """Predicts for the underlying Gaussian signal, and transforms back (section 6.4)."""
        spectrum = estimate_spectrum(transform.to_gaussian(self.signal), self.sample_rate_hz)
        exponent, stretch = self.settings.exponent, transform.ranges_from_gaussian
        ranges, rates_hz = range_distribution(spectrum, DEFAULT_METHOD, exponent).quadrature()
        cycles = fatigue.Cycles(stretch(ranges), rates_hz)
        damage = None
        if curve := self._curve:
            rate = damage_per_s(spectrum, DEFAULT_METHOD, curve, lambda x: self._to_mpa(stretch(x)))
            damage = rate * self.duration_s
        maximum = maximum_distribution(spectrum, self._extreme_duration_s)
        return NonGaussian(
            equivalent_range=fatigue.equivalent_range(cycles, exponent, 1.0),
            damage=damage,
            extremes=self._extremes(maximum, transform.from_gaussian),
        )

    def _extremes(
        self, maximum: ExtremeDistribution, to_signal: Callable[[FloatArray], FloatArray]
    ) -> Extremes:
        return Extremes(
            duration_s=self._extreme_duration_s,
            maximum=_extreme(maximum.mapped(to_signal)),
            minimum=_extreme(maximum.mirrored().mapped(to_signal)),
        )

    def _warnings(self, deviation: float) -> list[str]:
        warnings = []
        if abs(deviation) > _LARGEST_USUAL_DEVIATION:
            warnings.append(
                f"{DEFAULT_METHOD} is {deviation:+.0%} from the rainflow count, so the signal is "
                "probably not stationary and Gaussian (a start, a stop, a spike, a pure tone): "
                "trust the count, and do not trust the extremes"
            )
        crossings = self.spectrum.zero_crossing_rate_hz * self.duration_s
        if crossings < _FEWEST_CROSSINGS:
            warnings.append(
                f"the spectrum implies only {crossings:.0f} upward crossings of the mean, "
                "so these figures scatter widely from one record to the next"
            )
        if self._extreme_duration_s > self.duration_s:
            warnings.append(
                f"the extremes assume that the conditions of these {self.duration_s:g} s "
                f"last for {self._extreme_duration_s:g} s"
            )
        return warnings


def _parameters(spectrum: Spectrum) -> SpectralParameters:
    return SpectralParameters(
        moments={f"m{order}": spectrum.moment(order) for order in (0, 1, 2, 4)},
        zero_crossing_rate_hz=spectrum.zero_crossing_rate_hz,
        peak_rate_hz=spectrum.peak_rate_hz,
        alpha_075=spectrum.bandwidth(0.75),
        alpha_1=spectrum.bandwidth(1),
        alpha_2=spectrum.bandwidth(2),
        spectral_width=spectrum.spectral_width,
    )


def _extreme(distribution: ExtremeDistribution) -> Extreme:
    p5, p50, p95 = (distribution.quantile(probability) for probability in (0.05, 0.5, 0.95))
    return Extreme(mean=distribution.mean, p5=p5, p50=p50, p95=p95)
