"""Sensors that are not level, and means that cannot be."""

import numpy as np
import pyarrow.parquet
import pytest

from benchmarks.accuracy_records import sensors_at
from mudline.models.expansion import Sensor, build_expander
from mudline.models.quality import screen_record
from mudline.models.structure import IEA_15MW
from tests.models.quality.records import LAYOUTS, found, record
from tests.support.shared_data import shared_file
from tests.support.tilting import tilted

UPRIGHT = Sensor(channel="up", kind="acceleration", z_m=135, axis="z", unit="m/s2")
TRIAXIAL = build_expander(IEA_15MW, (*LAYOUTS["accelerometers"][0], UPRIGHT))


def with_top_tilted(pitch_deg, roll_deg):
    clean = record("accelerometers")[1]
    return clean, np.vstack([clean[:4], tilted(*clean[4:], pitch_deg, roll_deg)])


@pytest.mark.parametrize(
    ("pitch_deg", "roll_deg", "z_sign"), [(41, -21, 1), (-5, 0, 1), (0, 60, -1)]
)
def test_a_third_axis_levels_the_other_two(pitch_deg, roll_deg, z_sign):
    clean, values = with_top_tilted(pitch_deg, roll_deg)
    values[6] *= z_sign
    screening = screen_record(TRIAXIAL, values, 20)
    assert found(screening) == {(name, "tilt", "repaired") for name in ("accx_135", "accy_135")}
    motion = screening.values[4:6] - clean[4:]
    assert (motion.std(axis=1) < 0.01 * clean[4:].std(axis=1)).all()
    assert abs(screening.values[4:6].mean(axis=1)).max() < 0.02


def test_a_level_instrument_keeps_its_mean_and_can_spare_its_third_axis():
    _, values = with_top_tilted(0, 0)
    screening = screen_record(TRIAXIAL, values, 20)
    assert not screening.flags
    np.testing.assert_array_equal(screening.values, values)
    values[6] = np.nan
    assert found(screen_record(TRIAXIAL, values, 20)) == {("up", "dropout", "excluded")}


def test_a_tilted_instrument_goes_if_its_third_axis_is_dead():
    _, values = with_top_tilted(25, 20)
    values[6] = 0
    screening = screen_record(TRIAXIAL, values, 20)
    assert screening.excluded == {"accx_135", "accy_135", "up"} and not screening.rejection


def test_three_axes_that_do_not_add_up_to_gravity_show_a_wrong_unit():
    alone = build_expander(IEA_15MW, (*sensors_at(["acc"], (135,)), UPRIGHT))
    values = with_top_tilted(0, 0)[1][4:] / 9.80665
    assert "g and m/s2 are confused" in screen_record(alone, values, 20).rejection


@pytest.mark.parametrize(
    ("layout", "row", "added"),
    [("accelerometers", 0, 1.0), ("accelerometers", 0, 25.0), ("displacements", 0, 40.0)],
)
def test_a_mean_that_cannot_be_is_flagged_and_leaves_the_damage_alone(layout, row, added):
    expander, values = record(layout)
    values[row] += added
    screening = screen_record(expander, values, 20)
    assert found(screening) == {(expander.sensors[row].channel, "offset", "kept")}
    assert not screening.caveats


def test_a_real_nacelle_sensor_at_45_degrees_is_rejected_or_levelled():
    table = pyarrow.parquet.read_table(shared_file("files/nacelle_tilted_1h.parquet"))
    names = [f"AO1_A04_NAC_ACC_LAT110_{axis}" for axis in ("FA", "SS", "Z")]
    values = 9.80665 * np.array([table[name].to_numpy()[:18750] for name in names], dtype=float)
    level = sensors_at(["acc"], (135,))
    level = tuple(each.model_copy(update={"noise_per_sqrt_hz": None}) for each in level)
    rejection = screen_record(build_expander(IEA_15MW, level), values[:2], 31.25).rejection
    assert "0.65 g is a tilt of 41°" in rejection and "axis: z" in rejection
    screening = screen_record(build_expander(IEA_15MW, (*level, UPRIGHT)), values, 31.25)
    assert {flag.action for flag in screening.flags} == {"repaired"}
    # A tower sways in the horizontal plane, so levelling must find nearly all the motion there.
    in_first_mode = [
        (abs(np.fft.rfft(each)[:, 120:150]) ** 2).sum() for each in (screening.values[:2], values)
    ]
    assert in_first_mode[0] / in_first_mode[1] > 0.98
