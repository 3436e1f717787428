"""A thousand courses that the damage may take, given all that is uncertain."""

from dataclasses import dataclass, replace

import numpy as np

from mudline.models.arrays import FloatArray, IntArray
from mudline.models.lifetime.basis import Basis
from mudline.models.lifetime.bins import GRID, UNKNOWN_WIND, WIND_CENTRE_M_S
from mudline.models.lifetime.bootstrap import bootstrap, normal_column
from mudline.models.lifetime.course import Course
from mudline.models.lifetime.filling import DEFAULT_GROWTH_EXPONENT
from mudline.models.lifetime.ledger import Ledger
from mudline.models.lifetime.rates import BinRates, ratio
from mudline.models.lifetime.results import Coverage
from mudline.models.lifetime.summary import SECONDS_PER_YEAR, LifetimeSummary


@dataclass(frozen=True)
class Replicates:
    """Arrays are shaped (replicates, locations).

    `course` leaves out the winds to come, whose effect on one year's damage is `wind_log`, and the
    error that all stresses share, which multiplies all damage by `stress_factor`.
    """

    course: Course
    wind_log: FloatArray
    stress_factor: FloatArray

    def over(self, years: float | FloatArray) -> Course:
        """With the mean wind of that many years, in which calm and rough ones partly cancel."""
        wind_factor = np.exp(self.wind_log / np.sqrt(np.maximum(years, 1)))
        return replace(self.course, pace=self.course.pace * wind_factor)

    def lives_years(self, allowed: FloatArray, best_years: FloatArray) -> FloatArray:
        return self.over(best_years).years_until(allowed[:, None, :] / self.stress_factor)

    def at(self, location: int) -> "Replicates":
        course, one = self.course, [location]
        pace = np.asarray(course.pace)[:, one]
        return Replicates(
            replace(course, so_far=course.so_far[:, one], annual=course.annual[:, one], pace=pace),
            self.wind_log[:, one],
            self.stress_factor[:, one],
        )


def replicate(
    ledger: Ledger,
    summary: LifetimeSummary,
    azimuths: IntArray,
    slopes: FloatArray,
    coverage: Coverage,
    basis: Basis,
) -> Replicates:
    """At each location's given azimuth, where damage grows as stress to the power `slopes`."""
    at = (np.arange(len(azimuths)), azimuths)
    site, rates = ledger.present.era.site, ledger.rates.bins
    deviations = bootstrap(summary, rates, site, azimuths, basis.seed)
    random = np.random.default_rng([basis.seed, 1])
    stress, model, inference, past_wind, seen_wind, next_wind = (
        normal_column(random) for _ in range(6)
    )
    wind_log_std = site.wind_cov * _wind_exponents(rates, azimuths, slopes)
    long_term = deviations.long_term
    if site.weibull is None:
        seen_years = (coverage.monitored_s + coverage.filled_scada_s) / SECONDS_PER_YEAR
        long_term = long_term * np.exp(seen_wind * wind_log_std / np.sqrt(max(seen_years, 1)))
    blank_years = max(coverage.filled_long_term_s / SECONDS_PER_YEAR, 1)
    blank = long_term * np.exp(past_wind * wind_log_std / np.sqrt(blank_years))

    so_far = ledger.measured[at] + 0 * blank
    for entry in ledger.entries:
        filled = entry.scada[at] * deviations.scada + entry.long_term[at] * blank
        so_far += filled * np.exp(model * entry.log_std)
        if entry.era.inferred:
            so_far += entry.inferred[at] * np.exp(inference * entry.era.inferred.log_std)
    to_come = ledger.course
    model_log_std = np.max([entry.log_std for entry in ledger.to_come], axis=0)
    pace = long_term * np.exp(model * model_log_std)
    return Replicates(
        replace(to_come, so_far=so_far, annual=to_come.annual[:, at[0], at[1]], pace=pace),
        wind_log=next_wind * wind_log_std,
        stress_factor=np.exp(stress * slopes * basis.stress_log_std),
    )


def _wind_exponents(rates: BinRates, azimuths: IntArray, slopes: FloatArray) -> FloatArray:
    """Per location: d ln(annual damage) / d ln(mean wind speed)."""
    per_s = rates.damage_per_s[:, np.arange(len(azimuths)), azimuths]
    damage = (rates.probability[:, None] * per_s).reshape(*GRID, -1).sum(axis=0)[:UNKNOWN_WIND]
    probability = rates.probability.reshape(GRID).sum(axis=0)[:UNKNOWN_WIND]
    seen = np.flatnonzero(probability > 1e-9)
    if seen.size < 3:
        return np.minimum(DEFAULT_GROWTH_EXPONENT, slopes)
    at_wind = damage[seen] / probability[seen, None]
    growth = np.gradient(at_wind, np.log(WIND_CENTRE_M_S[seen]), axis=0)
    exponents = ratio(probability[seen] @ growth, damage.sum(axis=0))
    return np.asarray(np.minimum(np.abs(exponents), slopes))
