import numpy as np
import pytest
from pydantic import ValidationError

from benchmarks.accuracy_records import sensors_at
from mudline.models.errors import InvalidInputError
from mudline.models.expansion import FOUR_BAND, BandConfig, Sensor, build_expander
from mudline.models.structure import IEA_15MW
from tests.models.expansion.records import ACCELEROMETERS, DISPLACEMENTS_AND_ROTATIONS, changed
from tests.models.structure.beams import uniform_tube

SENSOR = {"channel": "a", "kind": "acceleration", "z_m": 45, "axis": "x", "unit": "g"}
BAND = {"low_hz": 0, "sensors": ["displacement"], "modes": [1]}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"unit": "furlong"}, "sensor 'a': unknown unit 'furlong'"),
        ({"unit": "mm"}, "measures length, which does not fit kind acceleration"),
        ({"axis": None}, "axis is missing"),
        ({"axis": "z", "reference": True}, "axis z applies to an accelerometer"),
        ({"gain": 0}, "gain must not be zero"),
        ({"surface": "inner"}, "strain gauges only"),
        ({"kind": "strain", "unit": "microstrain", "azimuth_deg": 0}, "either azimuth_deg or axis"),
        ({"kind": "rotation", "unit": "deg", "includes_gravity": False}, "acceleration only"),
        ({"noise_per_sqrt_hz": -1}, "noise_per_sqrt_hz"),
    ],
)
def test_a_bad_sensor_is_refused_with_its_cause(changes, cause):
    with pytest.raises(ValidationError, match=cause):
        Sensor.model_validate(SENSOR | changes)


@pytest.mark.parametrize(
    ("bands", "cause"),
    [
        ([{"low_hz": 0.1}], "gap from 0 to 0.1 Hz"),
        ([{"high_hz": 0.1}, {"low_hz": 0.2}], "gap from 0.1 to 0.2 Hz"),
        ([{"high_hz": 0.3}, {"low_hz": 0.2}], "overlap"),
        ([{}, {"low_hz": 0.2}], "overlap"),
        ([{"high_hz": 5}], "gap above 5 Hz"),
        ([{"low_hz": 2, "high_hz": 1}], "high_hz must lie above low_hz"),
        ([{"modes": []}], "neither ritz_vectors nor modes"),
        ([{"modes": [1, 1]}], "twice"),
        ([{"sensors": []}], "neither sensors nor channels"),
    ],
)
def test_bad_bands_are_refused_with_their_cause(bands, cause):
    with pytest.raises(ValidationError, match=cause):
        BandConfig.model_validate({"bands": [BAND | band for band in bands]})


@pytest.mark.parametrize(
    ("sensors", "estimator", "cause"),
    [
        (sensors_at(["acc"], [150]), "interface-load", "'accx_150' at z = 150 m is outside"),
        (ACCELEROMETERS * 2, "interface-load", "'accx_45' is given to 2 sensors"),
        (sensors_at(["acc"], range(33)), "interface-load", "limit of 64"),
        (ACCELEROMETERS[::2], "interface-load", "all look along one line"),
        ((), "interface-load", "no working sensor"),
        (changed(ACCELEROMETERS, noise_per_sqrt_hz=245), "interface-load", "nothing but noise"),
        (sensors_at(["u", "r"], [45, 135]), "multiband", "band 0 Hz to 0.05 Hz.*cannot resolve"),
        (sensors_at(["u"], [45, 90, 135]), "multiband", r"its sensors \(none\)"),
        (changed(DISPLACEMENTS_AND_ROTATIONS, z_m=90), "multiband", "cannot resolve"),
        (changed(ACCELEROMETERS, high_pass_hz=0.1), "multiband", "read a steady value"),
    ],
)
def test_sensors_that_cannot_work_are_refused(sensors, estimator, cause):
    with pytest.raises(InvalidInputError, match=cause):
        build_expander(IEA_15MW, sensors, estimator)


@pytest.mark.parametrize(
    ("band", "cause"),
    [
        ({"ritz_vectors": ["wave"]}, "the model has no water"),
        ({"modes": [8]}, "too few elements for bending mode 8"),
        ({"channels": ["ux_7"]}, "names channel 'ux_7'"),
    ],
)
def test_bands_that_do_not_fit_the_turbine_are_refused(band, cause):
    bands = BandConfig.model_validate({"bands": [BAND | band]})
    with pytest.raises(InvalidInputError, match=cause):
        build_expander(uniform_tube(2), sensors_at(["u"], [20, 35, 50]), "multiband", bands)


@pytest.mark.parametrize(
    ("values", "yaw_deg", "cause"),
    [
        (np.zeros((5, 100)), 0.0, "needs 6 channels"),
        (np.full((6, 100), np.nan), 0.0, "'accx_45' has missing"),
        (np.full((6, 100), 1e200), 0.0, "impossible values"),
        (np.zeros((6, 100)), np.zeros(99), "one for every sample"),
        (np.zeros((6, 100)), np.nan, "finite"),
    ],
)
def test_a_bad_record_is_refused(values, yaw_deg, cause):
    with pytest.raises(InvalidInputError, match=cause):
        build_expander(IEA_15MW, ACCELEROMETERS).expand(values, 20.0, yaw_deg)


def test_equal_definitions_share_their_operators():
    first = build_expander(IEA_15MW, ACCELEROMETERS, "multiband")
    assert (
        build_expander(IEA_15MW.model_copy(), changed(ACCELEROMETERS), "multiband", FOUR_BAND)
        is first
    )
    assert first.without(frozenset()) is first
