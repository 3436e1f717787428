"""The accuracy that the docs promise, on the OpenFAST records."""

import pytest

from benchmarks.accuracy_records import (
    ACCELEROMETERS,
    DISPLACEMENTS_AND_ROTATIONS,
    THREE_LEVELS,
    evaluate,
    modelled_soil_records,
    sensors_at,
    validation_records,
)
from benchmarks.accuracy_sensors import derived_readings, differentiated_record, gauges_at
from tests.support.shared_data import shared_file


@pytest.fixture(autouse=True)
def _records_are_here():
    shared_file("validation/cases.csv")


@pytest.mark.parametrize(
    ("kinds", "below", "above"),
    [(DISPLACEMENTS_AND_ROTATIONS, 0.03, 0.10), (ACCELEROMETERS, 0.05, 0.20)],
)
@pytest.mark.parametrize("soil_factor", [1.0, 0.5])
def test_interface_load(kinds, below, above, soil_factor):
    records = [record for record in validation_records() if record.soil_factor == soil_factor]
    outcome = evaluate(sensors_at(kinds, THREE_LEVELS), records=records, soil_factor=soil_factor)
    assert abs(outcome.worst(-60, 120)) < below
    assert abs(outcome.worst(121, 144)) < above


def test_accelerations_that_agree_with_the_displacements_leave_no_bias_in_the_pile():
    sensors = sensors_at(ACCELEROMETERS, THREE_LEVELS)
    records = [
        differentiated_record(record, sensors, seed)
        for seed, record in enumerate(modelled_soil_records())
    ]
    fore_aft = evaluate(sensors, records=records).errors[:, 0, 3:10]  # -60 m to the mudline
    assert abs(fore_aft.mean()) < 0.005
    assert abs(fore_aft).max() < 0.015


@pytest.mark.parametrize(
    ("kinds", "limit"), [(DISPLACEMENTS_AND_ROTATIONS, 0.02), (ACCELEROMETERS, 0.06)]
)
def test_multiband(kinds, limit):
    assert abs(evaluate(sensors_at(kinds, THREE_LEVELS), "multiband").worst(-60, 105)) < limit


@pytest.mark.parametrize("kinds", [DISPLACEMENTS_AND_ROTATIONS, ACCELEROMETERS])
@pytest.mark.parametrize("levels", [(135,), (90,), (45, 135), (15, 90), THREE_LEVELS])
def test_the_intervals_are_honest(kinds, levels):
    assert 0.80 <= evaluate(sensors_at(kinds, levels)).coverage <= 0.99


@pytest.mark.parametrize(
    ("sensors", "limit"),
    [
        (gauges_at([-10, 15, 120]), 0.05),
        (sensors_at(ACCELEROMETERS, THREE_LEVELS, includes_gravity=False), 0.10),
        (sensors_at(ACCELEROMETERS, THREE_LEVELS, high_pass_hz=0.01), 0.06),
        (sensors_at(ACCELEROMETERS, THREE_LEVELS, noise_per_sqrt_hz=None), 0.05),
    ],
)
def test_other_sensors(sensors, limit):
    assert abs(evaluate(sensors, readings=derived_readings).worst(-60, 120)) < limit
