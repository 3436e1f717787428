"""/lifetime against the campaign's truth, under random faults, revisions and gaps.

    python -m benchmarks.lifetime_campaign [SEEDS]

The simulated turbine goes through the campaign's 24 records in random order all its life. The
truth counts their true moments with each period's curve and wall, without the service's tallies.
"""

import sys
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks import campaign
from benchmarks import campaign_faults as faults
from benchmarks.tables import markdown
from mudline.models.fatigue import Cycles, FatigueSettings, build_plan, count_cycles
from mudline.models.lifetime.basis import YEAR
from mudline.service.runtime.settings import Settings
from mudline.service.runtime.times import now
from mudline.service.wiring import open_service
from tests.support.harness import Harness
from tests.support.records import as_parquet

TODAY = now().replace(hour=0, minute=0, second=0, microsecond=0)
SLOT = timedelta(minutes=10)
HEIGHTS_M = (-26, -20, 0, 20, 60)
DESIGN_LIFE_YEARS, ROUNDS, TRUE_ROUNDS = 25, 3, 12
CURVES = (
    *("dnv-2016/seawater_cp/D", "dnv-2016/free_corrosion/D"),
    *("dnv-2016/air/E", "en1993-2005/80"),
)
FIELDS = ("damage", "annual_damage", "forecast_damage", "life")
FAULTS = (
    *(faults.knocked_sensor, faults.wrong_unit, faults.swapped_axes, faults.spikes_and_holes),
    *(faults.cut_cable, faults.all_cables_cut, faults.dead_channel, faults.dead_instrument),
)
# Whether the sensors and the model are exact, and the number of faults in each run of records.
CASES = {
    "Exact sensors, as built": (True, 0),
    "The same, with faults": (True, 2),
    "As installed and drawn, with faults": (False, 2),
}


@dataclass(frozen=True)
class Life:
    """`fatigue` holds from each time on; `rounds` are the starts of runs of all 24 records."""

    commissioned: datetime
    fatigue: dict[datetime, dict[str, Any]]
    rounds: list[datetime]

    def settings_at(self, moment: datetime) -> FatigueSettings:
        start = max(start for start in self.fatigue if start <= moment)
        return FatigueSettings.model_validate(self.fatigue[start])


def random_life(random: np.random.Generator) -> Life:
    """Three changes: one in the past, one in the last weeks and one that is planned."""
    commissioned = TODAY - timedelta(days=int(random.uniform(2, 8) * 365))
    years = (-random.uniform(0.2, 1.9), -random.uniform(0.01, 0.1), random.uniform(0.5, 6))
    since = (TODAY + random.uniform(-2, 3) * YEAR).date().isoformat()
    corrosion = [{"z_top_m": 5, "rate_mm_per_year": random.uniform(0, 0.3), "since": since}]
    fatigue = {
        start: {
            "curve": str(random.choice(CURVES)),
            "stress_concentration_factor": random.uniform(1, 1.3),
            "corrosion": corrosion,
        }
        for start in (commissioned, *(TODAY + timedelta(days=int(365 * y)) for y in years))
    }
    days = random.choice(np.arange(1, 90), ROUNDS, replace=False)
    return Life(commissioned, fatigue, sorted(TODAY - timedelta(days=int(day)) for day in days))


def logged(
    installation: campaign.Installation, order: list[int], mishaps: int, seed: list[int]
) -> list[campaign.Columns]:
    """One run of the records, with faults in consecutive ones."""
    history = faults.History.healthy(installation, "three_levels", seed)
    history.records = {slot: history.records[record] for slot, record in enumerate(order)}
    faults.befall(history, [FAULTS[each] for each in history.random.choice(len(FAULTS), mishaps)])
    return list(history.records.values())


def feed(
    mudline: Harness, installation: campaign.Installation, life: Life, mishaps: int, seed: int
) -> None:
    """A third of the records is lost, in runs and mostly in high wind; SCADA has them all."""
    turbine = installation.definition("three_levels") | {
        "commissioned": life.commissioned.isoformat(),
        "automatic_calibration": "off",
    }
    for start, fatigue in life.fatigue.items():
        dated = {} if start == life.commissioned else {"valid_from": start.isoformat()}
        mudline.put("/turbines/A01", turbine | {"fatigue": fatigue}, **dated)
    header, *rows = (installation.folder / "scada.csv").read_text().splitlines()
    random, is_lost = np.random.default_rng([seed, 1]), False
    for run, first in enumerate(life.rounds):
        order = random.permutation(24).tolist()
        starts = [(first + slot * SLOT).isoformat() for slot in range(24)]
        scada = [
            f"{starts[slot]},{rows[each].partition(',')[2]}" for slot, each in enumerate(order)
        ]
        table = "\n".join([header, *scada, ""])
        mudline.client.post("/turbines/A01/scada", content=table).raise_for_status()
        records = logged(installation, order, mishaps, [seed, 2, run])
        for start, record, columns in zip(starts, order, records, strict=True):
            wind_m_s = installation.conditions[record].wind_speed_m_s or 0
            if random.random() < 0.6:
                is_lost = random.random() < wind_m_s / 40
            if not is_lost:
                mudline.post(as_parquet(columns), start).raise_for_status()
    mudline.work()


@cache
def true_cycles(z_m: float, azimuth_deg: float) -> Cycles:
    """Of the nominal stress, over TRUE_ROUNDS runs in random order joined into one history."""
    random = np.random.default_rng(0)
    order = np.concatenate([random.permutation(24) for _ in range(TRUE_ROUNDS)])
    histories = [campaign.true_stress_mpa(record, z_m, azimuth_deg) for record in range(24)]
    return count_cycles(np.concatenate([histories[record] for record in order]))


def true_figures(life: Life, z_m: float, azimuth_deg: float) -> dict[str, float]:
    cycles, model = true_cycles(z_m, azimuth_deg), campaign.built_model()
    new = build_plan(FatigueSettings(), model)
    node = new.z_m.tolist().index(z_m)

    def annual(moment: datetime) -> float:
        location = build_plan(life.settings_at(moment), model, moment).locations[node]
        factor = location.effective_mpa_per_nm / new.nominal_mpa_per_nm[node]
        damage = cycles.counts @ location.curve.damage_per_cycle(factor * cycles.ranges)
        return float(damage * YEAR / (TRUE_ROUNDS * 24 * SLOT))

    end = life.commissioned + DESIGN_LIFE_YEARS * YEAR
    corrosion = (life.settings_at(TODAY).corrosion or ())[0]
    edges = sorted({*life.fatigue, *corrosion.steps_before(end + 50 * YEAR), TODAY, end})
    edges = [edge for edge in edges if edge >= life.commissioned]
    years = np.array([(edge - TODAY) / YEAR for edge in edges])
    damage = np.append(0, np.cumsum(np.diff(years) * [annual(edge) for edge in edges[:-1]]))
    so_far = damage[edges.index(TODAY)]
    lasts = np.interp(1, damage, years, right=np.nan) if so_far < 1 else np.nan
    return {
        "damage": so_far,
        "annual_damage": annual(TODAY),
        "forecast_damage": damage[edges.index(end)] - so_far,
        "life": lasts - years[0],
    }


def trial(folder: Path, seed: int, as_built: bool, mishaps: int) -> Iterator[list[float]]:
    """Per height: each field over its truth, and whether the interval held the true life."""
    installation = (
        campaign.install(folder, 1, "none") if as_built else campaign.install(folder, seed)
    )
    model = campaign.built_model() if as_built else campaign.drawn_model()
    life = random_life(np.random.default_rng(seed))
    with TemporaryDirectory() as data:
        settings = Settings(data=Path(data), database_url=None, store_url=None)
        with closing(open_service(settings)) as service:
            mudline = Harness(service)
            stored = model.model_dump(mode="json", exclude_none=True)
            mudline.put(f"/models/{campaign.MODEL_NAME}", stored)
            feed(mudline, installation, life, mishaps, seed)
            sections = mudline.get("/turbines/A01/lifetime")["sections"]
    age_years = (TODAY - life.commissioned) / YEAR
    for section in (each for each in sections if each["z_m"] in HEIGHTS_M):
        truth = true_figures(life, section["z_m"], section["azimuth_deg"])
        p5, p50, p95 = (age_years + years for years in section["remaining_life_years"].values())
        held = np.nan if np.isnan(truth["life"]) else p5 <= truth["life"] <= p95
        yield [*((section | {"life": p50})[field] / truth[field] for field in FIELDS), held]


def main() -> None:
    seeds = range(1, 1 + int(sys.argv[1] if len(sys.argv) > 1 else 4))
    rows = []
    with TemporaryDirectory() as folder:
        for name, case in CASES.items():
            found = [row for seed in seeds for row in trial(Path(folder), seed, *case)]
            *ratios, held = np.array(found, dtype=float).T
            spreads = (np.nanpercentile(each, (50, 0, 100)) for each in ratios)
            cells = ["{:.2f} ({:.2f} to {:.2f})".format(*spread) for spread in spreads]
            rows.append([name, *cells, f"{np.nansum(held):.0f} of {np.isfinite(held).sum()}"])
    header = ("Damage so far", "Annual damage", "Forecast damage", "Whole life", "Life held")
    print(markdown((f"Over the truth, {len(seeds)} seeds", *header), rows))


if __name__ == "__main__":
    main()
