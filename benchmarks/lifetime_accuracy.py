"""How well the forecast fills a gappy year, and how often its interval holds the true life."""

from dataclasses import dataclass

import numpy as np

from benchmarks.lifetime_years import PLAN, SITE, simulate
from mudline.models.lifetime import Site

TRIALS = 100


@dataclass(frozen=True)
class Case:
    days: int = 365
    with_scada: bool = True
    site: Site = SITE
    smooth_rates: bool = False
    slow_scatter: bool = True


CASES = {
    "A year, records scattered independently": Case(slow_scatter=False),
    "The same, rate rising within each bin": Case(slow_scatter=False, smooth_rates=True),
    "A year, sea and direction persisting for days": Case(),
    "The same, observed mix": Case(site=Site()),
    "The same, no SCADA": Case(with_scada=False),
    "The same, no SCADA, observed mix": Case(with_scada=False, site=Site()),
    "90 days": Case(days=90),
    "30 days": Case(days=30),
    "7 days": Case(days=7),
}


def trial(seed: int, case: Case) -> list[float]:
    """The error of the past damage, whether the interval held the life, and its width."""
    year = simulate(seed, case.days, case.smooth_rates, case.slow_scatter)
    critical = year.forecast(case.site, case.with_scada).critical
    assert critical is not None
    azimuth = list(PLAN.azimuths_deg).index(critical.azimuth_deg)
    life = critical.remaining_life_years
    return [
        critical.damage / year.damage[:, 0, azimuth].sum() - 1,
        life.p5 <= year.true_life_years() <= life.p95,
        life.p95 / life.p5,
    ]


def main() -> None:
    print(f"| {TRIALS} seeds | Past damage: mean error | 95 % within | Life covered | p95/p5 |")
    print("|---|---|---|---|---|")
    for name, case in CASES.items():
        errors, covered, widths = np.transpose([trial(seed, case) for seed in range(TRIALS)])
        print(
            f"| {name} | {100 * errors.mean():+.1f} % "
            f"| {100 * np.percentile(np.abs(errors), 95):.1f} % "
            f"| {100 * covered.mean():.0f} % | {np.median(widths):.2f} |"
        )


if __name__ == "__main__":
    main()
