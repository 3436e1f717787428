"""Projection, counting and damage on one core, against pipelines built on other counters."""

from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.peers import best_time_s, counting, installed_peers, pipeline_damage
from benchmarks.reference import RECORD, VALIDATION
from mudline.models.conditions import Conditions
from mudline.models.fatigue import (
    FatiguePlan,
    FatigueSettings,
    Tally,
    build_plan,
    count_record,
    join_tallies,
)
from mudline.models.moments import SectionMoments
from mudline.models.simulation import simulate_record
from mudline.models.structure import IEA_15MW
from mudline.service.formats import ReadOptions, load_payload, read_file
from mudline.service.intake.records.channels import turbine_signals
from mudline.service.loads.offline import load_setup

_RECORDS_PER_DAY = 144


def expanded_record(turbine_file: str = "turbine.json") -> tuple[FatiguePlan, SectionMoments]:
    """The reference record's moments, as that turbine's estimator gives them."""
    setup = load_setup(VALIDATION / turbine_file, VALIDATION / "model.json")
    table = read_file(load_payload(RECORD), ReadOptions())
    signals = turbine_signals(table, setup.turbine, None, None)
    return setup.plan, setup.expander.expand(signals.values, signals.sample_rate_hz).moments


def _records() -> dict[str, tuple[FatiguePlan, SectionMoments]]:
    if VALIDATION.exists():
        return {
            "Reference record": expanded_record(),
            "The same from accelerometers": expanded_record("turbine_accelerometers.json"),
        }
    plan = build_plan(FatigueSettings(curve={"m1": 5, "log_a1": 15.606}), IEA_15MW)
    simulated = simulate_record(IEA_15MW, (), Conditions(wind_speed_m_s=12), seed=0)
    return {"Simulated record (the validation records are absent)": (plan, simulated.moments)}


def _compare(title: str, plan: FatiguePlan, moments: SectionMoments) -> None:
    damage = count_record(plan, moments).damage
    own_s = best_time_s(partial(count_record, plan, moments))
    print(f"\n| {title} | Count only (ms) | Pipeline (ms) | Over Mudline | Median damage gap |")
    print("|---|--:|--:|--:|--:|")
    print(f"| Mudline | | {1e3 * own_s:.1f} | 1 | |")
    for peer in installed_peers():
        pipeline = partial(pipeline_damage, peer, plan, moments)
        pipeline_s, gap = best_time_s(pipeline), np.median(np.abs(pipeline() / damage - 1))
        print(
            f"| {peer.name} | {1e3 * best_time_s(counting(peer, plan, moments)):.1f} "
            f"| {1e3 * pipeline_s:.1f} | {pipeline_s / own_s:.1f} | {gap:.0e} |"
        )


def _variations(plan: FatiguePlan, moments: SectionMoments) -> None:
    turning = replace(moments, yaw_deg=np.linspace(0, 10, moments.samples))
    longer = replace(moments, fa=np.tile(moments.fa_nm, 10), ss=np.tile(moments.ss_nm, 10))
    stored = count_record(plan, moments).to_bytes()
    runs = {
        "Yaw of 0°": partial(count_record, plan, moments),
        "Yaw between the points": partial(count_record, plan, replace(moments, yaw_deg=7.0)),
        "Yaw per sample": partial(count_record, plan, turning),
        "Ten times longer": partial(count_record, plan, longer),
        f"Joining a day's {_RECORDS_PER_DAY} tallies of {len(stored) / 1e3:.0f} kB": lambda: (
            join_tallies(plan, map(Tally.from_bytes, [stored] * _RECORDS_PER_DAY))
        ),
    }
    print("\n| Mudline | Time (ms) |\n|---|--:|")
    for name, run in runs.items():
        print(f"| {name} | {1e3 * best_time_s(run):.1f} |")


def main() -> None:
    if not installed_peers():
        print("No other counter is installed; install the `peers` extra to compare.")
    with threadpool_limits(1):
        records = _records()
        for title, (plan, moments) in records.items():
            _compare(title, plan, moments)
        _variations(*next(iter(records.values())))


if __name__ == "__main__":
    main()
