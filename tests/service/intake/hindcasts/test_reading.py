import numpy as np
import pytest

from mudline.models.errors import InvalidInputError
from mudline.models.metocean import CondensationSettings, ProofSettings, study_hindcast
from mudline.models.spectral import Spectrum, jonswap
from mudline.service.definitions.kinds import validate
from mudline.service.intake.hindcasts.hindcast_file import (
    PEAK_OVER_ZERO_CROSSING_PERIOD,
    HindcastLayout,
    read_hindcast,
)
from tests.support.shared_data import shared_file

NAN = float("nan")


def read(text, **layout):
    layout = validate(HindcastLayout, {"wind": "v", "hs": "hs", "tp": "tp"} | layout)
    return read_hindcast(text if isinstance(text, bytes) else text.encode(), layout)


def test_codes_are_missing_only_where_they_cannot_be_values():
    text = "v,hs,tp,dir\n99,99.00,99.00,999\n9,9.99,9,99\n5,-9,0,-99\n"
    hindcast, notes = read(text, wave_direction="dir", wave_convention="from")
    sea = hindcast.seas["total"]
    np.testing.assert_equal(
        [hindcast.wind_speed_m_s, sea.hs_m, sea.tp_s, sea.from_deg],
        [[NAN, 9, 5], [NAN, 9.99, NAN], [NAN, 9, NAN], [NAN, 99, NAN]],
    )
    assert "2 of 3 rows" in notes[-1]


def test_directions_are_turned_to_where_the_waves_come_from():
    text = "v,hs,tp,dir\n5,1,6,10\n5,1,6,-99\n5,1,6,-10\n"
    hindcast, _ = read(text, wave_direction="dir", wave_convention="to")
    assert hindcast.seas["total"].from_deg == pytest.approx([190, 81, 170])


def test_units_in_the_headings_are_converted():
    hindcast, _ = read("v [km/h],hs [ft],tp [s]\n99,10,6\n36,1,6\n")
    assert hindcast.wind_speed_m_s == pytest.approx([27.5, 10])
    assert hindcast.seas["total"].hs_m == pytest.approx([3.048, 0.3048])


@pytest.mark.parametrize("wind", ["wind_knots", "wind_kts_100m", "wind_100m (kn)"])
def test_units_in_the_names_are_converted_with_a_note(wind):
    hindcast, notes = read(f"{wind},hs_cm,tp\n10,25,6\n20,30,6\n", wind=wind, hs="hs_cm")
    assert hindcast.wind_speed_m_s == pytest.approx([5.1444, 10.2889], 1e-4)
    assert hindcast.seas["total"].hs_m == pytest.approx([0.25, 0.3])
    assert "hs_cm: read as cm, as its name says" in notes


def test_words_that_only_look_like_units_convert_nothing():
    text = "v_10_m_s,hs_in,tp_min\n10,2,6\n20,3,6\n"
    hindcast, _ = read(text, wind="v_10_m_s", hs="hs_in", tp="tp_min")
    sea = hindcast.seas["total"]
    assert (hindcast.wind_speed_m_s[0], sea.hs_m[0], sea.tp_s[0]) == (10, 2, 6)


@pytest.mark.parametrize("column", ["mwp", "VTM10", "tm01", "mean_wave_period"])
def test_a_mean_period_is_not_taken_for_the_peak_in_silence(column):
    text = f"v,hs,{column}\n5,1,10\n5,1,10\n"
    assert "mean period" in read(text, tp=column)[1][0]
    assert read(text, tp=column, period="peak")[1] == []


@pytest.mark.parametrize(
    ("column", "period", "converted"),
    [
        ("Tz", None, True),
        ("tm02_sea", None, True),
        ("Zero-up-crossing period", None, True),
        ("tm2", "peak", False),
        ("T", "zero-crossing", True),
        ("hertz_peak", None, False),
    ],
)
def test_zero_crossing_periods_become_peak_periods(column, period, converted):
    hindcast, notes = read(f"v,hs,{column}\n5,1,10\n5,1,10\n", tp=column, period=period)
    assert hindcast.seas["total"].tp_s[0] == pytest.approx(12.86 if converted else 10)
    assert bool(notes) == converted


def test_the_period_ratio_is_that_of_the_jonswap_spectrum():
    frequencies = np.geomspace(0.01, 100, 20_000)
    rate_hz = Spectrum(frequencies, jonswap(frequencies, 1.0, 10.0)).zero_crossing_rate_hz
    assert 10 * rate_hz == pytest.approx(PEAK_OVER_ZERO_CROSSING_PERIOD, rel=0.001)


@pytest.mark.parametrize(
    ("column", "height"), [("ws_100m", 100), ("Wind at 82.5 m", 82.5), ("ws_10min", None)]
)
def test_the_wind_height_is_taken_from_the_name(column, height):
    assert read(f"{column},hs,tp\n5,1,6\n5,1,6\n", wind=column)[0].wind_height_m == height


@pytest.mark.parametrize(
    ("text", "layout", "message"),
    [
        ("v,hs,tp\n5,1,6\n5,150,6\n", {}, "line 3, column 'hs': 150 is no wave height"),
        ("v,hs,tp\n5,1,99\n5,1,99\n", {}, "every value in column 'tp' is missing"),
        ("v,hs [s],tp [m]\n5,6,1\n5,6,1\n", {}, "'hs' is in s, so it holds no wave height"),
        ("v,h,tp\n5,1,6\n5,1,6\n", {}, "no column 'hs'"),
        ("", {"wave_direction": "dir"}, "come from or go to"),
        ("", {"swell_hs": "hs"}, "swell needs both"),
    ],
)
def test_faults_are_named(text, layout, message):
    with pytest.raises(InvalidInputError, match=message):
        read(text, **layout)


NORA3 = {
    "wind": "wind_speed_100m",
    "wind_direction": "wind_direction_100m",
    "wave_direction": "thq",
    "wave_convention": "to",
    "wind_sea_hs": "hs_sea",
    "wind_sea_tp": "tp_sea",
    "swell_hs": "hs_swell",
    "swell_tp": "tp_swell",
}
COASTDAT2 = {
    "wind": "1-hour mean wind speed at 90m",
    "hs": "Significant wave height",
    "tp": "Zero-up-crossing period",
}
NDBC = {"wind": "WSPD", "hs": "WVHT", "tp": "DPD", "wind_direction": "WDIR"}


def studied(name, layout):
    hindcast, notes = read(shared_file(f"files/{name}").read_bytes(), **layout)
    return study_hindcast(hindcast, notes, CondensationSettings(), None, ProofSettings())


@pytest.mark.parametrize(
    ("name", "layout", "rows", "sectored_by"),
    [
        ("NORA3_lon1.32_lat53.324_2000.csv", NORA3, 8784, "wave direction"),
        ("coastDat2_2014.csv", COASTDAT2, 8760, None),
        ("ndbc_46097_201908.txt", NDBC, 744, "wind direction"),
    ],
)
def test_real_files_condense_as_they_stand_and_keep_their_energy(name, layout, rows, sectored_by):
    study = studied(name, layout)
    assert (study.rows, study.sectored_by, study.warnings) == (rows, sectored_by, [])
    for sea in study.seas.values():
        assert sea.energy_ratio == pytest.approx(1, abs=0.05)


def test_nora3_read_with_the_wrong_convention_is_queried():
    study = studied("NORA3_lon1.32_lat53.324_2000.csv", NORA3 | {"wave_convention": "from"})
    assert "conventions" in study.warnings[0]
