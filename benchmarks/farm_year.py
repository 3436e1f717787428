"""Followers and a leader's gaps in a simulated year of a farm, against two simpler methods.

Run `python -m benchmarks.farm_year [--folder DIR]`. The learned regression needs the `peers` extra.
"""

import argparse
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from benchmarks.simulated_farm import (
    FARM,
    SLOPE,
    History,
    every_hour,
    rough_year_of,
    turned,
    week_of,
    year_of,
)
from benchmarks.tables import markdown
from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.calibration.parameters import STRUCTURE_PRIORS, deviate_model
from mudline.models.farm.counting import Counter
from mudline.models.farm.evidence import Evidence
from mudline.models.farm.exposure import CELL_COUNT, WIND_BIN_COUNT, Exposure
from mudline.models.farm.lesson import Lesson
from mudline.models.farm.position import position_of
from mudline.models.farm.sample import Sample
from mudline.models.farm.shared_loads import LeaderRecords
from mudline.models.farm.transfer import assess_transfer
from mudline.models.structure import StructureModel

# The nodes from the one about 6 m below the mudline to that at two thirds of the tower.
NODES = np.arange(8, 25)
_DRAWINGS = 6
_RICH_COLUMNS = ("wind_std_m_s", "hs_m", "tp_s", "wave_direction_deg")

# From a follower to its damage, shaped (months, locations, azimuths).
Method = Callable[[History], FloatArray]


def _plain(history: History) -> History:
    """With only wind speed, yaw and state in its SCADA."""
    unknown = dict.fromkeys(_RICH_COLUMNS, np.full(len(history.scada), np.nan))
    return replace(history, scada=replace(history.scada, **unknown))


def _lesson(leaders: Sequence[History], rows: slice | BoolArray = slice(None)) -> Lesson:
    taught = []
    for each in leaders:
        exposure = each.scada[rows]
        sample = Sample.of(exposure, each.signatures[rows], np.zeros(len(exposure), bool))
        held = (sample.exposure, sample.signatures, sample.weights)
        taught.append(
            LeaderRecords(each.position.name, each.position.setup.model, SLOPE, True, *held)
        )
    return Lesson.learn(taught)


def _errors(damage: FloatArray, truth: FloatArray) -> FloatArray:
    """Of the damage-equivalent stress, at each node's most damaged bearing."""
    at = NODES, damage[NODES].argmax(axis=1)
    return (damage[at] / truth[at]) ** (1 / SLOPE) - 1


def _by_month(damage: FloatArray, history: History) -> FloatArray:
    return np.array([damage[history.months == month].sum(axis=0) for month in range(12)])


def _monthly_errors(method: Method, followers: Sequence[History]) -> FloatArray:
    months = (
        zip(method(each), _by_month(each.true_damage, each), strict=True) for each in followers
    )
    return np.array([_errors(*month) for month in chain(*months)])


def _inferring(lesson: Lesson) -> Method:
    def infer(follower: History) -> FloatArray:
        setup = follower.position.setup
        counter = Counter.build(lesson.loads, setup.model, setup.plan)
        return counter.count(follower.scada, follower.months).damage

    return infer


def _in_nacelle_frame(leader: History) -> FloatArray:
    """Each record's damage per unit of stress per moment, at the bearings from its yaw."""
    plan = leader.position.setup.plan
    per_moment = leader.measured_damage / plan.effective_mpa_per_nm[:, None] ** SLOPE
    return turned(per_moment, leader.scada.yaw_deg)


def _to_follower(per_moment: FloatArray, follower: History) -> FloatArray:
    scale = follower.position.setup.plan.effective_mpa_per_nm[:, None] ** SLOPE
    damage = turned(per_moment, -follower.scada.yaw_deg) * scale * _weights(follower)
    return _by_month(damage, follower)


def _weights(history: History) -> FloatArray:
    return history.scada.duration_s[:, None, None] / 600


def _binned(damage: FloatArray, known: Exposure, wanted: Exposure) -> FloatArray:
    """The mean of each bin of state and wind; an empty bin takes the nearest in its state."""
    cells = np.unique(known.cells())
    means = np.array([damage[known.cells() == cell].mean(axis=0) for cell in cells])
    every = np.arange(CELL_COUNT)[:, None]
    is_other_state = every // WIND_BIN_COUNT != cells // WIND_BIN_COUNT
    distances = np.abs(every % WIND_BIN_COUNT - cells % WIND_BIN_COUNT) + 100 * is_other_state
    return means[distances.argmin(axis=1)[wanted.cells()]]


def _scaling_bins(leaders: Sequence[History]) -> Method:
    """The bins of the leader nearest in depth, scaled by the static moments of a thrust."""

    def scale(follower: History) -> FloatArray:
        leader = min(leaders, key=lambda one: abs(one.position.depth_m - follower.position.depth_m))
        own_m, led_m = (
            position_of(each.position.setup.model).levers_m for each in (follower, leader)
        )
        ratios = np.abs(own_m / np.where(led_m, led_m, 1))[:, None] ** SLOPE
        rates = _binned(_in_nacelle_frame(leader), leader.scada, follower.scada)
        return _to_follower(rates * ratios, follower)

    return scale


def _regressing(leaders: Sequence[History]) -> Method:
    """Gradient boosting from the conditions, the position, the height and the bearing."""
    from sklearn.ensemble import HistGradientBoostingRegressor

    def features(each: History) -> FloatArray:
        scada, model = each.scada, each.position.setup.model
        crossing = np.sin(np.radians(scada.yaw_deg - scada.wave_direction_deg))
        columns = [scada.wind_speed_m_s, scada.wind_std_m_s, scada.hs_m, scada.tp_s, scada.state]
        columns += [crossing, each.position.depth_m, position_of(model).first_frequency_hz]
        by_record = np.column_stack(np.broadcast_arrays(*columns))
        record, node, point = np.indices((len(scada), len(NODES), each.true_damage.shape[-1]))
        table = np.column_stack([by_record[record.ravel()], node.ravel(), point.ravel()])
        return np.nan_to_num(table)

    table = np.vstack([features(each) for each in leaders])
    stress = np.concatenate([_in_nacelle_frame(each)[:, NODES].ravel() for each in leaders]) ** (
        1 / SLOPE
    )
    some = np.random.default_rng(0).permutation(len(table))[:120_000]
    model = HistGradientBoostingRegressor(loss="gamma", max_iter=150, random_state=0)
    model.fit(table[some], stress[some])
    # A mean of stresses falls short of a mean of damages.
    smearing = np.mean(stress[some] ** SLOPE) / np.mean(model.predict(table[some]) ** SLOPE)

    def predict(follower: History) -> FloatArray:
        # Many hours share one record.
        _, firsts, rows = np.unique(follower.scada.wind_speed_m_s, True, True)
        damage = np.zeros_like(follower.true_damage[firsts])
        table = features(replace(follower, scada=follower.scada[firsts]))
        predicted = smearing * model.predict(table) ** SLOPE
        damage[:, NODES] = predicted.reshape(len(damage), len(NODES), -1)
        return _to_follower(damage[rows], follower)

    return predict


def _summary(errors: FloatArray) -> list[str]:
    worst = errors.flat[np.abs(errors).argmax()]
    rms, within = np.sqrt(np.mean(errors**2)), np.mean(np.abs(errors) <= 0.07)
    return [f"{rms:.1%}", f"{worst:+.1%}", f"{within:.0%}"]


def _followers_table(leaders: list[History], followers: list[History]) -> str:
    rows = []
    for count, is_plain in ((3, False), (1, False), (3, True)):
        leading, following = (
            [_plain(each) if is_plain else each for each in group]
            for group in (leaders[:count], followers)
        )
        methods = {"Mudline": _inferring(_lesson(leading)), "Scaled bins": _scaling_bins(leading)}
        try:
            methods["Gradient boosting"] = _regressing(leading)
        except ImportError:
            print("scikit-learn is not installed, so the regression is left out")
        for name, method in methods.items():
            case = [str(count), "plain" if is_plain else "full", name]
            rows.append([*case, *_summary(_monthly_errors(method, following))])
    return markdown(["Leaders", "SCADA", "Method", "RMS error", "Worst", "Within 7 %"], rows)


def _judged(lesson: Lesson, follower: History, drawn: StructureModel) -> FloatArray:
    """By month and node: the error, and the interval's half-width."""
    plan, found = follower.position.setup.plan, []
    transfer = assess_transfer(lesson, drawn, STRUCTURE_PRIORS["soil"], is_own=False)
    counted = Counter.build(lesson.loads, drawn, plan).count(follower.scada, follower.months)
    for month, damage in enumerate(counted.damage):
        rows = follower.months == month
        evidence = Evidence.of(lesson, follower.scada[rows], counted.weights[rows])
        errors = _errors(damage, follower.true_damage[rows].sum(axis=0))
        found.append([errors, 1.645 * evidence.stress_log_std(transfer, plan.z_m)[NODES]])
    return np.moveaxis(found, 1, 0)


def _intervals_table(leaders: list[History], followers: list[History]) -> str:
    rows, random = [], np.random.default_rng(0)
    for count, is_plain, is_exact in ((3, 0, 1), (3, 0, 0), (1, 0, 0), (3, 1, 0)):
        lesson = _lesson([_plain(each) if is_plain else each for each in leaders[:count]])
        found = []
        for each in followers * (1 if is_exact else _DRAWINGS):
            errors = {name: random.normal(0, std) for name, std in STRUCTURE_PRIORS.items()}
            drawn = deviate_model(each.position.setup.model, {} if is_exact else errors)
            found.append(_judged(lesson, _plain(each) if is_plain else each, drawn))
        errors, widths = np.concatenate(found, axis=1)
        held = np.mean(np.abs(np.log1p(errors)) <= widths)
        case = [str(count), "plain" if is_plain else "full", "exact" if is_exact else "as drawn"]
        rows.append([*case, *_summary(errors), f"±{np.median(widths):.0%}", f"{held:.0%}"])
    header = ["Leaders", "SCADA", "Follower's model", "RMS error", "Worst", "Within 7 %"]
    return markdown([*header, "Interval", "Holds"], rows)


def _gaps_table(leaders: list[History]) -> str:
    """The months without records, from those with. The truth is what the sensors would give."""
    rows = []
    seasons = {"July": [6], "May to August": range(4, 8), "Every other": range(0, 12, 2)}
    for name, months in seasons.items():
        years = [every_hour(each, ~np.isin(each.months, months)) for each in leaders]
        for is_plain in (False, True):
            pairs = zip(leaders, years, strict=True)
            found = [_in_gaps(*(map(_plain, two) if is_plain else two), months) for two in pairs]
            inferred, binned = (_summary(each)[:2] for each in np.concatenate(found, axis=1))
            rows.append([name, "plain" if is_plain else "full", *inferred, *binned])
    header = ["Months with records", "SCADA", "Inferred: RMS", "Worst", "Bins: RMS", "Worst"]
    return markdown(header, rows)


def _in_gaps(leader: History, year: History, months: Sequence[int]) -> FloatArray:
    """The errors of the inference and of the bins, by month and node."""
    seen, truth = np.isin(leader.months, months), _by_month(year.measured_damage, year)
    bins = _binned(leader.measured_damage[seen], leader.scada[seen], year.scada) * _weights(year)
    methods = _inferring(_lesson([leader], seen))(year), _by_month(bins, year)
    gaps = np.setdiff1d(range(12), months)
    return np.array([[_errors(each[gap], truth[gap]) for gap in gaps] for each in methods])


def _truths_scatter(lesson: Lesson, followers: list[History]) -> str:
    """Of a month's stress, because its truth rests on a few hundred random records."""
    variances = []
    for each in followers:
        setup = each.position.setup
        expected = Counter.build(lesson.loads, setup.model, setup.plan).count(each.scada).weights
        true, records = (
            each.true_damage.mean(axis=-1)[:, NODES],
            np.unique(each.scada.wind_speed_m_s, return_inverse=True)[1],
        )
        for month in range(12):
            rows = each.months == month
            shares = (one[rows] / one[rows].sum(axis=0) for one in (true, expected[:, NODES]))
            by_record = [np.bincount(records[rows], one) for one in np.subtract(*shares).T]
            variances.append(np.square(by_record).sum(axis=1))
    return f"A month's truth itself scatters by {np.sqrt(np.mean(variances)) / SLOPE:.1%}."


def _long_cycles(lesson: Lesson, week: History) -> str:
    setup, truth = week.position.setup, week.true_joined
    tally = Counter.build(lesson.loads, setup.model, setup.plan).count(week.scada).tally
    at = NODES, truth.damage[NODES].argmax(axis=1)
    true, inferred = (each.damage[at] / each.damage_short_term[at] for each in (truth, tally))
    return (
        f"In an unbroken week, the long cycles multiply the damage by {true.min():.2f} to "
        f"{true.max():.2f}; inferred, by {inferred.min():.2f} to {inferred.max():.2f}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, help="Keeps the simulated year for the next run")
    with tempfile.TemporaryDirectory() as scratch:
        folder = parser.parse_args().folder or Path(scratch)
        leaders = [year_of(each, folder) for each in FARM if each.has_sensors]
        followers = [
            every_hour(rough_year_of(each, folder)) for each in FARM if not each.has_sensors
        ]
        week = week_of(FARM[3], folder)
    print(_followers_table(leaders, followers))
    print(_intervals_table(leaders, followers))
    print(_gaps_table(leaders))
    print(_truths_scatter(_lesson(leaders), followers))
    print(_long_cycles(_lesson(leaders), week))


if __name__ == "__main__":
    main()
