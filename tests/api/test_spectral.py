import pytest

WELD = {"name": "<b>$W$</b>", "z_m": -27, "stress_concentration_factor": 1.3}


@pytest.fixture
def record(embedded):
    embedded.define(fatigue={"welds": [WELD]})
    location = embedded.send(0, seed=3, yaw=30)
    embedded.work()
    return location


def test_the_count_is_the_records_own_and_the_spectrum_is_near_it(embedded, record):
    sections = {section["z_m"]: section for section in embedded.get(record)["sections"]}
    mudline = embedded.get(f"{record}/spectral")
    side_side = embedded.get(f"{record}/spectral", z_m=90, direction="ss")
    assert (mudline["z_m"], mudline["direction"]) == (-30, "fa")
    assert mudline["rainflow"] == pytest.approx(sections[-30]["del_fa_nm"], rel=1e-5)
    assert side_side["rainflow"] == pytest.approx(sections[90]["del_ss_nm"], rel=1e-5)
    assert mudline["methods"]["tovo-benasciutti"] == pytest.approx(mudline["rainflow"], rel=0.15)


def test_a_point_on_a_weld_has_the_records_own_damage(embedded, record):
    (weld,) = embedded.get(record)["welds"]
    check = embedded.get(f"{record}/spectral", weld=WELD["name"], azimuth_deg=weld["azimuth_deg"])
    assert check["damage"]["rainflow"] == pytest.approx(weld["damage"], rel=1e-4)


def test_a_longer_duration_expects_a_larger_extreme(embedded, record):
    short, long = (embedded.get(f"{record}/spectral", duration_s=s) for s in (600, 10_800))
    assert short["statistics"]["mean"] < short["extremes"]["maximum"]["mean"]
    assert short["extremes"]["maximum"]["mean"] < long["extremes"]["maximum"]["p5"]


def test_the_plot_keeps_a_welds_name_as_text(embedded, record):
    query = {"format": "svg", "weld": WELD["name"]}
    response = embedded.client.get(f"{record}/spectral", params=query)
    assert response.headers["content-type"] == "image/svg+xml"
    assert "&lt;b&gt;" in response.text
    assert "<b>" not in response.text


def test_bad_queries_name_their_cause(embedded, record):
    for query, cause in {
        "z_m=-29": "nearest is at -30",
        "weld=none": "no weld 'none'",
        "z_m=-30&weld=x": "not both",
        "direction=fa&azimuth_deg=0": "not both",
        "wohler_exponent=nan": "exponent",
        "duration_s=0.01": "peak period",
    }.items():
        response = embedded.client.get(f"{record}/spectral?{query}")
        assert (response.status_code, cause in response.json()["detail"]) == (422, True), query
    assert embedded.client.get("/turbines/A01/records/20200101T000000Z/spectral").status_code == 404
