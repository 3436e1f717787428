"""Damage rates with no record behind them: of idling bins, and of a model whose soil changes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import campaign
from benchmarks.tables import markdown
from mudline.models.arrays import FloatArray
from mudline.models.conditions import Conditions
from mudline.models.fatigue import FatigueSettings, build_plan, count_record
from mudline.models.lifetime import CountedRecords, Era, Intervals, summarise
from mudline.models.lifetime.bins import bin_of, state_row
from mudline.models.lifetime.pooling import Pool
from mudline.models.metocean.model_response import model_response
from mudline.models.simulation import simulate_record
from mudline.models.structure import IEA_15MW, StructureModel
from mudline.service.assessment.lifetime.climate import NORTH_SEA
from mudline.service.definitions.turbine import Turbine
from tests.support.records import TURBINE

HEIGHTS_M = (-20, 10, 60)
FATIGUE = FatigueSettings.model_validate(
    {"curve": {"m1": campaign.SLOPE, "log_a1": campaign.LOG_A}}
)


def era_of(
    model: StructureModel,
    conditions: Sequence[Conditions],
    damage: FloatArray,
    kept: Sequence[bool],
    with_seas: bool = True,
) -> Era:
    """SCADA describes all the intervals, and those that are `kept` have a record."""
    wind_m_s, hs_m, tp_s = np.array(
        [(c.wind_speed_m_s, c.hs_m, c.tp_s) for c in conditions], float
    ).T
    states, count = np.array([state_row(each.state) for each in conditions]), len(conditions)
    seas = (hs_m, tp_s) if with_seas else ()
    scada = Intervals(600.0 * np.arange(count), np.full(count, 600.0), wind_m_s, states, *seas)
    rows = np.flatnonzero(kept)
    equivalents = np.ones((len(rows), 4, damage.shape[1]))
    records = CountedRecords([""] * len(rows), scada[rows], damage[rows], equivalents)
    summary, plan = summarise(records, scada, 5), build_plan(FATIGUE, model)
    return Era(plan, summary, damage[rows].sum(axis=0), response=model_response(model))


def idling_rows() -> Iterator[list[str]]:
    """The campaign's true damage stands in for the records', so only the filling can err."""
    with TemporaryDirectory() as folder:
        conditions = campaign.install(Path(folder), 1, "none").conditions
    model = campaign.built_model()
    plan = build_plan(FATIGUE, model)
    nodes = [plan.z_m.tolist().index(z_m) for z_m in HEIGHTS_M]
    damage = np.zeros((24, *plan.point_azimuths_deg.shape))
    for record in range(24):
        damage[record, nodes] = [
            [campaign.true_damage(z_m, azimuth, [record]) for azimuth in plan.azimuths_deg]
            for z_m in HEIGHTS_M
        ]
    winds = np.array(
        [c.wind_speed_m_s if c.state == "idling" else np.nan for c in conditions], float
    )
    speeds = np.unique(winds[np.isfinite(winds)])
    for seen in ([], *([speed] for speed in speeds)):
        kept = (np.isnan(winds) | np.isin(winds, seen)).tolist()
        era, blind = (era_of(model, conditions, damage, kept, seas) for seas in (True, False))
        ways = (replace(era, response=None), era, blind)
        rates = [Pool([way], NORTH_SEA).rates(way).bins.damage_per_s for way in ways]
        for speed in np.setdiff1d(speeds, seen):
            number = bin_of(np.array(state_row("idling")), speed)
            truth = damage[winds == speed][:, nodes].mean(axis=(0, 2)) / 600
            ratios = (each[number, nodes].mean(axis=1) / truth for each in rates)
            cells = [
                " / ".join(f"{ratio:.2g}" if ratio < 10 else f"{ratio:.0f}" for ratio in each)
                for each in ratios
            ]
            yield [f"{seen[0]:g} m/s" if seen else "none", f"{speed:g} m/s", *cells]


def soil_rows() -> Iterator[list[str]]:
    """The same winds and waves act on both models."""
    states = [*(("production", wind) for wind in (6, 9, 12, 16, 21)), ("idling", 2), ("idling", 12)]
    conditions = [
        Conditions.model_validate({"state": s, "wind_speed_m_s": w}) for s, w in states
    ] * 2
    sensors = Turbine.model_validate(TURBINE).sensors

    def simulated(model: StructureModel) -> Era:
        plan = build_plan(FATIGUE, model)
        damage = [
            count_record(plan, simulate_record(model, sensors, each, seed, 600, 5).moments).damage
            for seed, each in enumerate(conditions)
        ]
        return era_of(model, conditions, np.array(damage), [True] * len(damage), with_seas=False)

    before = simulated(IEA_15MW)
    nodes = [before.plan.z_m.tolist().index(z_m) for z_m in (-40, -30, 15, 90)]
    for factor in (0.25, 0.5, 2.0):
        after = simulated(IEA_15MW.with_soil_factor(factor))
        old, predicted, true = (
            Pool([source], NORTH_SEA).rates(target).long_term_per_s[nodes].max(axis=1)
            for source, target in ((before, before), (before, after), (after, after))
        )
        yield [
            f"{factor:g}",
            *(f"{a:.2f} ({b:.2f})" for a, b in zip(predicted / old, true / old, strict=True)),
        ]


def main() -> None:
    ways = ("From other bins", "Wave response", "The same, seas unknown")
    print(markdown(("Idling seen at", "Filled at", *ways), idling_rows()))
    print(markdown(("Soil factor", "-40 m", "-30 m", "15 m", "90 m"), soil_rows()))


if __name__ == "__main__":
    main()
