"""Readings worked out by hand for a cantilever, so that no sign is taken from the product."""

import numpy as np
import pytest

from mudline.models.expansion import BandConfig, Sensor, build_expander
from mudline.models.units import GRAVITY_M_S2
from tests.models.structure.beams import LENGTH_M, bending_stiffness, uniform_tube

MODEL = uniform_tube(10, diameter_m=3.0, rna={"mass_kg": 1e5})
ELEMENT, STIFFNESS = MODEL.elements[0], bending_stiffness(MODEL)
FORCE_N, PUSHED_TOWARDS_DEG, YAW_DEG = 1e5, 250.0, 40.0
HEADINGS_DEG = {12.0: 0.0, 27.0: 111.0, 44.0: 180.0}
UNITS = {"displacement": "m", "rotation": "rad", "acceleration": "m/s2", "strain": "strain"}
UNITS["moment"] = "Nm"
KINDS = {"low_hz": 0, "sensors": list(UNITS), "ritz_vectors": ["top-force", "top-moment"]}
BANDS = BandConfig.model_validate({"bands": [KINDS]})


def share(bearing_deg):
    return np.cos(np.radians(PUSHED_TOWARDS_DEG - bearing_deg))


def steady_reading(sensor):
    z_m, x_deg = sensor.z_m, sensor.x_heading_deg
    y_deg = x_deg - 90  # to the left of x, seen from above
    along = share(x_deg if sensor.axis == "x" else y_deg)
    about = share(x_deg) if sensor.axis == "y" else -share(y_deg)
    tilt = FORCE_N * z_m * (2 * LENGTH_M - z_m) / (2 * STIFFNESS)
    bending = FORCE_N * z_m**2 * (3 * LENGTH_M - z_m) / (6 * STIFFNESS)
    shear = FORCE_N * z_m / (0.5 * ELEMENT.shear_modulus_pa * ELEMENT.area_m2)
    return {
        "displacement": (bending + shear) * along,
        "rotation": tilt * about,
        "moment": FORCE_N * (LENGTH_M - z_m) * about,
        "acceleration": -GRAVITY_M_S2 * tilt * along,
        "strain": -FORCE_N * (LENGTH_M - z_m) * ELEMENT.outer_radius_m / STIFFNESS * along,
    }[sensor.kind]


@pytest.mark.parametrize("estimator", ["interface-load", "multiband"])
@pytest.mark.parametrize("kind", UNITS)
@pytest.mark.parametrize("left_out", [0, 1])
def test_a_steady_top_force_is_found_from_every_kind_of_sensor(estimator, kind, left_out):
    sensors = tuple(
        Sensor(
            channel=f"{axis}{z_m}",
            kind=kind,
            z_m=z_m,
            axis=axis,
            unit=UNITS[kind],
            x_heading_deg=heading,
        )
        for z_m, heading in HEADINGS_DEG.items()
        for axis in "xy"
    )[left_out:]
    values = np.outer([steady_reading(sensor) for sensor in sensors], np.ones(400))
    expansion = build_expander(MODEL, sensors, estimator, BANDS).expand(values, 20.0, YAW_DEG)
    downwind_n, left_n = FORCE_N * share(YAW_DEG + 180), FORCE_N * share(YAW_DEG + 90)
    lever_m = (LENGTH_M - MODEL.node_z_m)[:, None]
    tolerance_n = FORCE_N * (1e-8 if estimator == "multiband" else 5e-3)
    assert np.abs(expansion.moments.fa_nm - downwind_n * lever_m).max() < tolerance_n * LENGTH_M
    assert np.abs(expansion.moments.ss_nm + left_n * lever_m).max() < tolerance_n * LENGTH_M
    forces = expansion.section_forces()
    assert np.abs(forces["shear_fa_n"] - downwind_n).max() < 2 * tolerance_n
    assert np.abs(forces["shear_ss_n"] - left_n).max() < 2 * tolerance_n


def test_the_bands_add_up_to_one():
    sensors = tuple(
        Sensor(channel=f"{axis}{z_m}", kind="displacement", z_m=z_m, axis=axis, unit="m")
        for z_m in HEADINGS_DEG
        for axis in "xy"
    )
    edges = ({"high_hz": 0.2}, {"low_hz": 0.2, "high_hz": 3}, {"low_hz": 3})
    split = BandConfig.model_validate({"bands": [KINDS | each for each in edges]})
    values = np.random.default_rng(0).normal(0, 0.01, (6, 777))
    whole = build_expander(MODEL, sensors, "multiband", BANDS)
    found = build_expander(MODEL, sensors, "multiband", split).expand(values, 20.0).moments.fa_nm
    # At the toe, each vector's moment is its load times its lever, scaled to 1 m at the top.
    flexibility = LENGTH_M**3 / (3 * STIFFNESS) + LENGTH_M / (
        0.5 * ELEMENT.shear_modulus_pa * ELEMENT.area_m2
    )
    toe_moments = np.array([LENGTH_M / flexibility, 2 * STIFFNESS / LENGTH_M**2])
    by_hand = toe_moments @ np.array(whole.describe().bands[0].matrix)[:2] @ values
    assert found[0] == pytest.approx(by_hand, abs=2e-6 * np.abs(by_hand).max())
