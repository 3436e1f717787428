from mudline.models.lifetime.results import Percentiles
from mudline.service.assessment.farm_overview import Candidate, map_points, next_to_instrument
from mudline.service.definitions.position import Position


def life(p5, p50, used=0.2):
    return Candidate(Percentiles(p5=p5, p50=p50, p95=2 * p50), used)


def test_an_uncertain_life_comes_before_one_that_is_short_but_well_known():
    advice = next_to_instrument({"known": life(18, 20), "uncertain": life(9, 30)})
    assert advice.turbine == "uncertain"
    assert "9 more years" in advice.reason
    assert next_to_instrument({"A": life(0, 0, 1.1), "B": life(0, 0, 1.4)}).turbine == "B"
    assert next_to_instrument({}) is None


def test_the_map_starts_in_the_south_west_and_keeps_to_one_kind_of_coordinates():
    points = map_points(
        {
            "A": Position(easting_m=500_700, northing_m=6_000_000),
            "B": Position(easting_m=500_000, northing_m=6_000_900),
            "C": Position(latitude_deg=54, longitude_deg=6),
        }
    )
    assert [tuple(dict(each).values()) for each in points] == [("A", 700, 0), ("B", 0, 900)]
