"""/damage of the simulated campaign under random faults, revisions and gaps, through the API.

    python -m benchmarks.faulty_campaign [--seeds 3] [--trials 3] [--mishaps 3]

Each history is held against the same records with nothing wrong, and against the truth.
"""

import argparse
import json
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from itertools import product
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.campaign import (
    HEIGHTS_M,
    LAYOUTS,
    MODEL_NAME,
    Installation,
    damage_ratios,
    drawn_model,
    install,
    model_definition,
)
from benchmarks.campaign_faults import MISHAPS, REVISED_MODEL, History, befall
from benchmarks.tables import markdown
from mudline.models.arrays import FloatArray
from mudline.models.conditions import Conditions
from mudline.models.fatigue import Tally, count_record, join_tallies
from mudline.service.definitions.setup import Setup
from mudline.service.definitions.turbine import Turbine
from mudline.service.loads.pipeline import expand_signals
from mudline.service.runtime.settings import Settings
from mudline.service.wiring import open_service
from tests.support.harness import Harness
from tests.support.records import as_parquet

TOLERANCE = 0.1
# The campaign's week is moved across the end of a month and of a year.
_EARLIER = timedelta(days=3)
_MODELS = {MODEL_NAME: 1.0, REVISED_MODEL: 2.0}
_HEADINGS = [
    *("Layout", "Healthy records flagged", "Records rejected"),
    *("Within 10 % up to 40 m", "Within 10 % at 60 and 80 m"),
    *("Over the truth at -20 m", "At 20 m", "At 80 m"),
]


@dataclass(frozen=True)
class Outcome:
    """Ratios of the damage at each of HEIGHTS_M."""

    story: list[str]
    rejected: int
    warnings: list[str]
    over_healthy: FloatArray
    over_truth: FloatArray


def run_history(mudline: Harness, turbine: str, history: History) -> Outcome:
    """The records are sent in any order, and the revisions come after half of them."""
    installation = history.installation
    starts = [(start - _EARLIER).isoformat() for start in installation.starts]
    mudline.put(f"/turbines/{turbine}", history.revisions[0])
    addresses = {}
    for sent, record in enumerate(history.random.permutation(list(history.records)).tolist()):
        if sent == len(history.records) // 2:
            mudline.work()
            for first, definition in sorted(history.revisions.items())[1:]:
                mudline.put(f"/turbines/{turbine}", definition, valid_from=starts[first])
        weather = installation.conditions[record]
        known = {"wind_speed": weather.wind_speed_m_s, "yaw": weather.yaw_deg, "tp": weather.tp_s}
        file = as_parquet(history.records[record])
        response = mudline.post(file, starts[record], turbine, state=weather.state, **known)
        addresses[record] = response.headers["Location"]
    mudline.work()
    counted = sorted(r for r, path in addresses.items() if mudline.get(path)["status"] == "done")
    damage = mudline.get(f"/turbines/{turbine}/damage")
    found = [each["damage"] for each in damage["sections"] if each["z_m"] in HEIGHTS_M]
    # A revision may rightly change the damage, up to what it gives when it holds throughout.
    healthy = [
        _healthy(installation, json.dumps(each), counted) for each in history.revisions.values()
    ]
    return Outcome(
        history.story,
        damage["rejected"],
        damage["warnings"],
        found / np.clip(found, np.min(healthy, axis=0), np.max(healthy, axis=0)),
        np.array(list(damage_ratios(damage["sections"], counted, joined=True).values())),
    )


def _healthy(installation: Installation, definition: str, records: list[int]) -> FloatArray:
    plan = _setup(definition).plan
    tallies = (_healthy_record(installation, definition, record)[0] for record in records)
    damage = join_tallies(plan, filter(None, tallies)).damage[: plan.node_count]
    return np.asarray(damage.max(axis=1)[np.isin(plan.z_m[: plan.node_count], HEIGHTS_M)])


@cache
def _healthy_record(
    installation: Installation, definition: str, record: int
) -> tuple[Tally | None, bool]:
    """Its tally, and whether it was flagged although nothing is wrong."""
    setup = _setup(definition)
    known = {"wind_speed_m_s", "yaw_deg", "tp_s", "state"}
    weather = Conditions(**installation.conditions[record].model_dump(include=known))
    found = expand_signals(setup, installation.signals(setup, record), weather)
    if found.expansion is None:
        return None, True
    tally = count_record(setup.plan, found.expansion.moments, found.screening.readings)
    return tally, bool(found.screening.flags)


@cache
def _setup(definition: str) -> Setup:
    turbine = Turbine.model_validate_json(definition)
    return Setup(turbine, drawn_model().with_soil_factor(_MODELS[turbine.model]), None)


def _false_alarms(installations: list[Installation], layout: str) -> str:
    flagged = [
        _healthy_record(each, json.dumps(each.definition(layout)), record)[1]
        for each in installations
        for record in range(len(each.starts))
    ]
    return f"{sum(flagged)} of {len(flagged)}"


def _row(layout: str, outcomes: list[Outcome], false_alarms: str) -> list[str]:
    over_healthy = np.array([each.over_healthy for each in outcomes])
    over_truth = np.array([each.over_truth for each in outcomes])
    cells = [f"`{layout}`", false_alarms, str(sum(each.rejected for each in outcomes))]
    for heights in (np.array(HEIGHTS_M) <= 40, np.array(HEIGHTS_M) > 40):
        ratios = over_healthy[:, heights]
        within = np.count_nonzero(np.abs(ratios - 1).max(axis=1) <= TOLERANCE)
        cells.append(f"{within} of {len(outcomes)} ({ratios.min():.2f} to {ratios.max():.2f})")
    for z_m in (-20, 20, 80):
        ratios = over_truth[:, HEIGHTS_M.index(z_m)]
        cells.append(f"{ratios.min():.2f} to {ratios.max():.2f}")
    return cells


@contextmanager
def _service(data: Path) -> Iterator[Harness]:
    """With both models, and without the forecasts after every change, which no figure needs."""
    with (
        patch("mudline.service.assessment.turbine_status.life_outlook", return_value=None),
        patch("mudline.service.wiring.warm_lifetime"),
        closing(open_service(Settings(data=data))) as service,
    ):
        mudline = Harness(service)
        mudline.put(f"/models/{MODEL_NAME}", model_definition())
        stiffer = drawn_model().with_soil_factor(_MODELS[REVISED_MODEL])
        mudline.put(f"/models/{REVISED_MODEL}", stiffer.model_dump(mode="json"))
        yield mudline


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="installations")
    parser.add_argument("--trials", type=int, default=3, help="histories of each")
    parser.add_argument("--mishaps", type=int, default=3, help="in each history")
    options = parser.parse_args()
    outcomes: dict[str, list[Outcome]] = {layout: [] for layout in LAYOUTS}
    with tempfile.TemporaryDirectory() as folder, _service(Path(folder) / "data") as mudline:
        installations = [install(Path(folder), seed + 1) for seed in range(options.seeds)]
        for trial in range(options.trials):
            for layout, seed in product(LAYOUTS, range(options.seeds)):
                name = f"{layout}-{seed + 1}-{trial}"
                history = History.healthy(installations[seed], layout, list(name.encode()))
                chosen = history.random.choice(len(MISHAPS), options.mishaps)
                befall(history, [MISHAPS[each] for each in chosen])
                outcomes[layout].append(outcome := run_history(mudline, name, history))
                if np.abs(outcome.over_healthy - 1).max() > TOLERANCE:
                    missed = outcome.over_healthy.round(2)
                    print(name, outcome.story, missed, outcome.warnings, flush=True)
        rows = [_row(k, found, _false_alarms(installations, k)) for k, found in outcomes.items()]
    print(markdown(_HEADINGS, rows))


if __name__ == "__main__":
    main()
