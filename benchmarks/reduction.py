"""The error of load-case reduction against k, for the seven designs of Stieng and Muskulus (2018).

`python -m benchmarks.reduction FIGURE.svg` also draws it.
"""

import sys
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks.tables import markdown
from mudline.models.arrays import FloatArray
from mudline.models.conditions import Conditions
from mudline.models.fatigue import FatigueSettings, build_plan, count_record
from mudline.models.reduction import ErrorCurve, error_against_k, most_severe
from mudline.models.reduction.sampling import draw_sample
from mudline.models.simulation import simulate_record
from mudline.models.simulation.weather import usual_hs_m, usual_tp_s
from mudline.models.structure import IEA_15MW, StructureModel
from mudline.service.formats.figures import render
from mudline.service.studies.load_case_figure import error_figure

WIND = stats.weibull_min(2.2, scale=10.5)
_HS_LOG_SCATTER, _TP_LOG_SCATTER = 0.3, 0.15
_MISALIGNMENT_CONCENTRATION = 2.0
_SAMPLE_RATE_HZ = 5
_KS = (5, 10, 15, 30, 60, 100, 150, 300)
_COMPARED_KS = (30, 150)
_DRAWS = 2000
_SETTINGS = FatigueSettings(
    points=8, zones=[{"z_bottom_m": 15, "z_top_m": 150, "curve": "dnv-2016/air/D"}]
)
_NODES = [list(IEA_15MW.node_z_m).index(-30), list(IEA_15MW.node_z_m).index(15), -1]


@dataclass(frozen=True)
class LoadCase:
    conditions: Conditions
    misalignment_deg: float
    weight: float


def sea_state(wind_m_s: float, hs_score: float, tp_score: float) -> Conditions:
    """Hs and Tp, that many standard deviations from what is usual at this wind."""
    hs_m = usual_hs_m(wind_m_s) * np.exp(_HS_LOG_SCATTER * hs_score)
    tp_s = usual_tp_s(hs_m) * np.exp(_TP_LOG_SCATTER * tp_score)
    return Conditions(wind_speed_m_s=wind_m_s, hs_m=hs_m, tp_s=tp_s)


def load_cases() -> list[LoadCase]:
    """11 wind speeds, 5 wave heights, 3 periods and 12 directions."""
    grid = product(range(4, 25, 2), (-2, -1, 0, 1, 2), (-1.5, 0, 1.5), range(0, 360, 30))
    return [
        LoadCase(
            sea_state(wind_m_s, hs_score, tp_score),
            misalignment_deg,
            WIND.pdf(wind_m_s)
            * np.exp(-(hs_score**2 + tp_score**2) / 2)
            * np.exp(_MISALIGNMENT_CONCENTRATION * np.cos(np.radians(misalignment_deg))),
        )
        for wind_m_s, hs_score, tp_score, misalignment_deg in grid
    ]


def resized(model: StructureModel, scales: FloatArray) -> StructureModel:
    """Each element's diameter and wall thickness times its scale."""
    powers = {"outer_radius_m": 1, "area_m2": 2, "mass_kg_per_m": 2}
    powers |= {"second_moment_m4": 4, "polar_moment_m4": 4}
    elements = tuple(
        element.model_copy(
            update={name: getattr(element, name) * scale**power for name, power in powers.items()}
        )
        for element, scale in zip(model.elements, scales.tolist(), strict=True)
    )
    return model.model_copy(update={"elements": elements})


def designs() -> dict[str, StructureModel]:
    random, count = np.random.default_rng(0), len(IEA_15MW.elements)
    changes = {
        "MD5": np.full(count, -0.05),
        "MI5": np.full(count, 0.05),
        "MR5": random.choice([-0.05, 0.05], count),
        "MD10": np.full(count, -0.1),
        "MI10": np.full(count, 0.1),
        "MR10": random.choice([-0.1, 0.1], count),
        "MRU10": random.uniform(-0.1, 0.1, count),
    }
    return {name: resized(IEA_15MW, 1 + change) for name, change in changes.items()}


def severities(model: StructureModel, cases: list[LoadCase], first_seed: int = 0) -> FloatArray:
    """Each case keeps its seed from design to design; a location is its worst of eight points."""
    plan = build_plan(_SETTINGS, model)
    rows = []
    for seed, case in enumerate(cases, first_seed):
        record = simulate_record(
            model,
            (),
            case.conditions,
            seed,
            sample_rate_hz=_SAMPLE_RATE_HZ,
            wave_misalignment_deg=case.misalignment_deg,
        )
        rows.append(case.weight * count_record(plan, record.moments).damage[_NODES].max(axis=1))
    return np.array(rows) / sum(case.weight for case in cases)


def _percent(errors: FloatArray) -> list[str]:
    return [f"{100 * error:+.1f}" for error in errors]


def _print_against_k(curves: dict[str, ErrorCurve]) -> None:
    rows = [["Cases run", *map(str, curves["MD5"].sample_sizes)]]
    rows += [[name, *_percent(curve.worst)] for name, curve in curves.items()]
    print(markdown(["Error at the worst location (%)", *(f"k = {k}" for k in _KS)], rows))


def _print_sampled(base: FloatArray, changed: dict[str, FloatArray]) -> None:
    """Over many draws of as many cases as the paper's method takes, at the worst location."""
    headings, rows = ["Error (%)"], [[name] for name in changed]
    for k in _COMPARED_KS:
        severe = most_severe(base, k)
        samples = [draw_sample(base, len(severe), seed) for seed in range(_DRAWS)]
        headings += [
            f"{len(severe)} most severe",
            f"{len(severe)} sampled: bias",
            "Scatter",
            "Held",
        ]
        for row, new in zip(rows, changed.values(), strict=True):
            truth = new.sum(axis=0)
            errors = np.array([each.estimate(base, new) / truth - 1 for each in samples])
            stated = np.array([each.standard_error(base, new) / truth for each in samples])
            held = (np.abs(errors) <= 2 * stated).mean(axis=0).min()
            worst = error_against_k(base, new, [k]).worst[0], max(errors.mean(axis=0), key=abs)
            row += [
                *_percent(np.array(worst)),
                f"{100 * errors.std(axis=0).max():.0f}",
                f"{100 * held:.0f}",
            ]
    print(markdown(headings, rows))


def main(figure_path: str | None = None) -> None:
    cases = load_cases()
    base = severities(IEA_15MW, cases)
    changed = {name: severities(model, cases) for name, model in designs().items()}
    curves = {name: error_against_k(base, new, _KS) for name, new in changed.items()}
    print(f"{len(cases):,} load cases.\n")
    _print_against_k(curves)
    _print_sampled(base, changed | {"Other seeds": severities(IEA_15MW, cases, len(cases))})
    if figure_path:
        Path(figure_path).write_bytes(render(error_figure(curves)))


if __name__ == "__main__":
    main(*sys.argv[1:2])
