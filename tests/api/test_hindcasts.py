import pytest

from tests.models.metocean.seas import windy_csv
from tests.support.records import TURBINE

LAYOUT = {"wind": "wind_100m", "hs": "hs", "tp": "tp"}
SITE = {"hindcast": "site"}


def store(mudline, content=None, **layout):
    return mudline.client.put(
        "/hindcasts/site", content=content or windy_csv(), params=LAYOUT | layout
    )


def test_a_hindcast_is_stored_once_and_can_be_replaced(mudline):
    first = store(mudline)
    assert first.status_code == 201
    assert first.json()["weibull"] == pytest.approx({"scale_m_s": 10, "shape": 2.1}, rel=0.03)
    assert "season" in first.json()["warnings"][0]
    again = store(mudline)
    assert (again.status_code, again.json()) == (200, first.json())
    assert store(mudline, windy_csv(500)).status_code == 200
    assert mudline.get("/hindcasts") == ["site"]
    assert mudline.get("/hindcasts/site")["rows"] == 500
    assert mudline.get("/hindcasts/site/condensation")["rows"] == 500


@pytest.mark.parametrize(
    ("layout", "cause"),
    [
        ({"hs": "height"}, "no column 'height'"),
        ({"wind": "tp_swell"}, "wind_height_m"),
        ({"wave_direction": "wave_dir"}, "come from or go to"),
    ],
)
def test_a_refused_hindcast_leaves_the_stored_one(embedded, layout, cause):
    stored = store(embedded).json()
    refusal = store(embedded, **layout)
    assert (refusal.status_code, cause in refusal.json()["detail"]) == (422, True)
    assert embedded.get("/hindcasts/site") == stored


def test_it_is_proved_on_a_turbines_model_at_hub_height(embedded):
    store(embedded)
    embedded.define()
    path = "/hindcasts/site/condensation"
    study = embedded.get(path, turbine="A01", wind_bin_m_s=4)
    assert study["wind_height_m"] == pytest.approx(149, abs=1)
    assert study["settings"]["natural_frequency_hz"] == pytest.approx(0.161, rel=0.02)
    winds = [state["wind_speed_m_s"] for state in study["proof"][0]["by_wind_speed"]]
    assert winds[:3] == [2, 6, 10]
    assert embedded.client.get(path, params={"format": "csv"}).text.startswith("sea,from_deg,")
    assert "<svg" in embedded.client.get(path, params={"format": "svg"}).text
    assert embedded.client.get(path, params={"format": "svg", "sea": "swell"}).status_code == 422
    assert embedded.client.get(path, params={"turbine": "B02"}).status_code == 404


def test_a_turbine_cannot_name_a_missing_hindcast(embedded):
    refusal = embedded.client.put("/turbines/A01", json=TURBINE | {"site": SITE})
    assert (refusal.status_code, "no hindcast 'site'" in refusal.json()["detail"]) == (422, True)


def test_it_gives_records_their_period_and_the_forecast_its_wind(mudline):
    stored = store(mudline).json()
    mudline.define(site=SITE)
    to_hub = (148.58 / 100) ** 0.14
    windy = mudline.send(0, wind_speed=15 * to_hub)
    stated, unknown = mudline.send(1, wind_speed=15, tp=11), mudline.send(2)
    mudline.work()

    def periods():
        return [mudline.get(path)["conditions"]["tp_s"] for path in (windy, stated, unknown)]

    at_15_m_s = next(each["tp_s"] for each in stored["sea_states"] if each["wind_speed_m_s"] == 15)
    assert periods() == pytest.approx([at_15_m_s, 11, stored["median_tp_s"]], abs=0.06)
    weibull = mudline.get("/turbines/A01/lifetime")["mix"]["weibull"]
    assert weibull["scale_m_s"] == pytest.approx(stored["weibull"]["scale_m_s"] * to_hub, rel=0.002)

    before = periods()
    store(mudline, tp="tp_swell")
    assert mudline.get("/turbines/A01/damage")["pending"] == 3
    mudline.work()
    assert periods() == pytest.approx([before[0] + 3, 11, before[2] + 3], abs=0.11)
    assert mudline.get("/turbines/A01/damage")["pending"] == 0


def test_naming_a_hindcast_later_reaches_the_stored_records(embedded):
    stored = store(embedded).json()
    embedded.define()
    record = embedded.send(0)
    embedded.work()
    embedded.define(site=SITE)
    embedded.work()
    assert embedded.get(record)["conditions"]["tp_s"] == round(stored["median_tp_s"], 1)
