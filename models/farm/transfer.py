"""How far the leaders' loads have to be carried to one position, and how well that can go."""

from dataclasses import replace

import numpy as np
from pydantic import BaseModel, Field

from mudline.models.arrays import FloatArray
from mudline.models.farm.learning import predicted_dels_nm
from mudline.models.farm.lesson import Lesson, equivalent_nm
from mudline.models.farm.position import position_of
from mudline.models.structure import StructureModel

# Standard deviations of the logarithm of a stress. The first is assumed of the method, and weighs
# as much as one leader predicted from the others. The second is for another type of turbine.
_METHOD_STD, _OTHER_TYPE_STD = 0.04, 0.35
_OWN_RECORDS_STD = 0.02
# The model is trusted for all but this share of the change from a leader to the follower.
_SHARE_OF_CHANGE = 0.15
# The top of the tower says little about a structure, and is far from critical.
_COMPARED = slice(0, 4)
_UNLIKE_MOMENTS, _UNLIKE_FREQUENCY, _UNLIKE_DEPTH_M = 1.5, 1.15, 15.0
_OTHER_TOP_MASS, _OTHER_HEIGHT = 1.15, 1.1
_POOR_PREDICTION = 0.15


class LeaderUse(BaseModel):
    id: str
    records: int = Field(description="Those that the loads were learnt from")
    first_frequency_hz: float
    water_depth_m: float | None
    z_m: list[float] = Field(description="The heights at which it is checked, from the mudline up")
    prediction_errors: list[float] | None = Field(
        description="Of its damage-equivalent stress, when it is predicted from the other "
        "leaders; 0.05 is 5 % too high"
    )


class Grounds(BaseModel):
    """Standard deviations are of the logarithm of the stress, at the heights `z_m`."""

    leaders: list[LeaderUse]
    nearest_leader: str = Field(description="The one whose structure responds most alike")
    unlikeness: float = Field(
        description="The most that a moment differs from that leader's in the same weather, "
        "as the size of the logarithm of their ratio"
    )
    first_frequency_hz: float
    z_m: list[float]
    method_std: list[float] = Field(description="From the leaders' prediction of each other")
    measurement_std: list[float] = Field(description="Of the leaders' own results")
    structure_std: list[float] = Field(description="From this position's soil and its unlikeness")
    record_scatter: list[float] = Field(description="Of ten minutes with the same conditions")


class Transfer(Grounds):
    records_by_cell: list[int]
    is_own: bool  # the turbine's own records fill its gaps
    warnings: list[str]


def assess_transfer(
    lesson: Lesson, model: StructureModel, soil_log_std: float, is_own: bool
) -> Transfer:
    """`soil_log_std` is the uncertainty of the model's soil stiffness."""
    position, own_nm = position_of(model), _equivalent_on(lesson, model)
    models = {name: lesson.records_of(name)[-1].model for name in lesson.names}
    changes = {
        name: np.abs(np.log(own_nm / _equivalent_on(lesson, models[name]))) for name in models
    }
    nearest = min(changes, key=lambda name: changes[name][_COMPARED].max())
    unlikeness = float(changes[nearest][_COMPARED].max())
    errors = lesson.cross_errors
    squares = [np.full(len(own_nm), _OWN_RECORDS_STD if is_own else _METHOD_STD), *errors.values()]
    structure_std = _SHARE_OF_CHANGE * changes[nearest]
    if soil_log_std and not is_own:
        softer, stiffer = (
            _equivalent_on(lesson, model.with_soil_factor(float(np.exp(side * soil_log_std))))
            for side in (-1, 1)
        )
        structure_std = np.hypot(structure_std, np.log(softer / stiffer) / 2)
    warnings = _unlike(model, models[nearest], nearest, unlikeness)
    if other_types := [name for name, each in models.items() if _is_other_type(model, each)]:
        structure_std = np.hypot(structure_std, _OTHER_TYPE_STD)
        warnings.append(
            f"The top mass or the height differs so much from that of {', '.join(other_types)} "
            "that this seems to be another type of turbine, for which those loads do not hold"
        )
    for name, error in errors.items():
        worst = float(np.expm1(max(error[_COMPARED], key=abs)))
        if abs(worst) > _POOR_PREDICTION:
            warnings.append(
                f"The other leaders predict the stress of {name} {abs(worst):.0%} too "
                f"{'high' if worst > 0 else 'low'}; check its sensors, its model and its SCADA"
            )
    if not lesson.loads.thrust_n.any():
        warnings.append(
            "No leader measures the mean thrust, so starts, stops and long cycles are left out"
        )
    return Transfer(
        leaders=[_use(lesson, name, each) for name, each in models.items()],
        nearest_leader=nearest,
        unlikeness=unlikeness,
        first_frequency_hz=position.first_frequency_hz,
        z_m=model.node_z_m[position.station_nodes].tolist(),
        method_std=np.sqrt(np.mean(np.square(squares), axis=0)).tolist(),
        # A turbine's own errors of measurement are already in its forecast.
        measurement_std=(lesson.measurement_std * (not is_own)).tolist(),
        structure_std=structure_std.tolist(),
        record_scatter=lesson.record_scatter.tolist(),
        records_by_cell=lesson.records_by_cell.tolist(),
        is_own=is_own,
        warnings=warnings,
    )


def _equivalent_on(lesson: Lesson, model: StructureModel) -> FloatArray:
    """The DELs that a model would have had in the leaders' weather."""
    moved = [replace(each, model=model) for each in lesson.leaders]
    return equivalent_nm(moved, [predicted_dels_nm(lesson.loads, each) for each in moved])


def _use(lesson: Lesson, name: str, model: StructureModel) -> LeaderUse:
    position, error = position_of(model), lesson.cross_errors.get(name)
    return LeaderUse(
        id=name,
        records=round(sum(each.weights.sum() for each in lesson.records_of(name))),
        first_frequency_hz=position.first_frequency_hz,
        water_depth_m=model.water.depth_m if model.water else None,
        z_m=model.node_z_m[position.station_nodes].tolist(),
        prediction_errors=None if error is None else np.expm1(error).tolist(),
    )


def _differ(one: float, other: float, ratio: float) -> bool:
    return max(one, other) > ratio * min(one, other)


def _is_other_type(one: StructureModel, other: StructureModel) -> bool:
    one_kg, other_kg = (each.rna.mass_kg if each.rna else 0.0 for each in (one, other))
    heights_m = one.node_z_m[-1], other.node_z_m[-1]
    return _differ(one_kg, other_kg, _OTHER_TOP_MASS) or _differ(*heights_m, _OTHER_HEIGHT)


def _unlike(
    model: StructureModel, leader: StructureModel, name: str, unlikeness: float
) -> list[str]:
    own_hz, leader_hz = (position_of(each).first_frequency_hz for each in (model, leader))
    own_m, leader_m = (each.water.depth_m if each.water else 0.0 for each in (model, leader))
    differences = {
        f"its first frequency is {own_hz:.3f} Hz against {leader_hz:.3f} Hz": _differ(
            own_hz, leader_hz, _UNLIKE_FREQUENCY
        ),
        f"it stands in {own_m:g} m of water against {leader_m:g} m": (
            abs(own_m - leader_m) > _UNLIKE_DEPTH_M
        ),
        f"its moments differ by a factor of {np.exp(unlikeness):.1f}": (
            unlikeness > np.log(_UNLIKE_MOMENTS)
        ),
    }
    found = [text for text, is_found in differences.items() if is_found]
    return [f"This turbine is unlike its nearest leader, {name}: {'; '.join(found)}"] * bool(found)
