import pytest

ADDRESS = "/models/iea-15mw/layouts"


def candidate(name, *heights_m):
    return {"name": name, "levels": [{"kind": "acceleration", "z_m": z_m} for z_m in heights_m]}


def test_layouts_are_ranked_and_blind_sections_marked(embedded):
    body = {"layouts": [candidate("low", 15), candidate("spread", 15, 90, 135)], "tp_s": 8}
    best, worst = embedded.client.post(ADDRESS, json=body).json()["layouts"]
    assert (best["name"], best["sensor_count"], best["unobserved_z_m"]) == ("spread", 6, [])
    assert best["mudline_uncertainty"] < 0.02 < worst["mudline_uncertainty"]
    assert 144 in worst["unobserved_z_m"]
    low, high = worst["sections"][-1]["fa_interval"]
    assert low < 0.8 < 1.2 < high


@pytest.mark.parametrize(
    ("layouts", "cause"),
    [
        ([candidate("tall", 200)], "layout 'tall': sensor 'levels[0].x' at z = 200 m is outside"),
        ([candidate("empty")], "layout 'empty': no working sensor"),
        ([candidate("twin", 45)] * 2, "the same name"),
        ([candidate(str(number), 45) for number in range(13)], "at most 12"),
    ],
)
def test_a_bad_study_is_refused_with_its_cause(embedded, layouts, cause):
    response = embedded.client.post(ADDRESS, json={"layouts": layouts})
    assert response.status_code == 422
    assert cause in response.json()["detail"]


def test_an_unknown_model_is_not_found(embedded):
    body = {"layouts": [candidate("one", 45)]}
    assert embedded.client.post("/models/other/layouts", json=body).status_code == 404
