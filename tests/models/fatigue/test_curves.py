import csv

import numpy as np
import pytest
from pydantic import ValidationError

from mudline.models.errors import InvalidInputError
from mudline.models.fatigue import SnCurve, resolve_curve
from mudline.models.fatigue.dnv_2016 import CONSTANTS
from tests.support.shared_data import DATA


def test_the_table_holds_the_published_constants():
    rows = list(
        csv.DictReader((DATA / "published/dnv_2016_sn_curves.csv").read_text().splitlines())
    )
    assert len(rows) == len(CONSTANTS)
    for row in rows:
        curve = resolve_curve(f"dnv-2016/{row.pop('environment')}/{row.pop('curve')}")
        assert curve == SnCurve(**{name: value for name, value in row.items() if value})


def test_lives_on_both_sides_of_the_knee():
    curve = resolve_curve("dnv-2016/air/D")
    assert curve.knee_range_mpa == pytest.approx(52.63, rel=1e-3)
    expected = [100**3 / 10**12.164, 20**5 / 10**15.606, 0]
    np.testing.assert_allclose(curve.damage_per_cycle([100, 20, 0]), expected, rtol=1e-12)


@pytest.mark.parametrize("slope", [*range(1, 18), 3.5])
def test_every_slope_follows_the_power_law(slope):
    ranges = np.array([[0.3, 7.0], [55.0, 900.0]])
    damage = SnCurve(m1=slope, log_a1=12).damage_per_cycle(ranges)
    np.testing.assert_allclose(damage, ranges**slope / 1e12, rtol=1e-13)


@pytest.mark.parametrize("knee", [{"knee_cycles": 1e6}, {"log_a2": 16.0}])
def test_either_constant_places_a_continuous_knee(knee):
    curve = SnCurve(m1=3, log_a1=12, m2=5, **knee)
    np.testing.assert_allclose(1 / curve.damage_per_cycle([200, 100, 10]), [125e3, 1e6, 1e11])


def test_only_walls_above_the_reference_are_corrected():
    curve = resolve_curve("dnv-2016/air/D")
    assert curve.thickness_factor(0.016) == 1
    assert curve.thickness_factor(0.050) == pytest.approx(2**0.2)


def test_names_ignore_letter_case_and_unknown_ones_are_explained():
    assert resolve_curve(" DNV-2016/Air/c1") == resolve_curve("dnv-2016/air/C1")
    with pytest.raises(InvalidInputError, match="free_corrosion"):
        resolve_curve("D")


@pytest.mark.parametrize(
    ("constants", "message"),
    [
        ({"m2": 5}, "second slope needs"),
        ({"knee_cycles": 1e7}, "second slope needs"),
        ({"m2": 3, "log_a2": 13}, "never meet"),
        ({"m2": 3.0000001, "log_a2": 15}, "knee lies outside"),
        ({"m2": 5, "log_a2": 15.606, "knee_cycles": 1e6}, "do not meet"),
    ],
)
def test_contradictory_constants_are_refused(constants, message):
    with pytest.raises(ValidationError, match=message):
        SnCurve(m1=3, log_a1=12.164, **constants)


def test_a_negative_range_is_refused():
    with pytest.raises(InvalidInputError, match="not negative"):
        resolve_curve("dnv-2016/air/D").damage_per_cycle([-1.0])
