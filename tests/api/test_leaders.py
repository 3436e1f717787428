import pytest

from tests.support.records import TURBINE, record_file

FOLLOWER = TURBINE | {"sensors": [], "leaders": ["A01"]}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"leaders": []}, "give at least one, or name `leaders`"),
        ({"leaders": ["A01", "A99"]}, "there is no turbine 'A99'"),
        ({"leaders": ["B01"]}, "'B01' has no sensors"),
        ({"leaders": ["B02"]}, "'B02' has no sensors"),
        ({"leaders": ["../A01"]}, "leaders[0]"),
    ],
)
def test_a_follower_needs_leaders_that_measure(embedded, changes, cause):
    embedded.define()
    embedded.put("/turbines/B01", FOLLOWER)
    response = embedded.client.put("/turbines/B02", json=FOLLOWER | changes)
    assert response.status_code == 422
    assert cause in response.json()["detail"]
    assert embedded.client.get("/turbines/B02").status_code == 404


def test_leaders_may_lead_each_other_but_must_keep_their_sensors(mudline):
    mudline.define("A01")
    mudline.define("A02", leaders=["A01", "A02"])
    mudline.define("A01", leaders=["A02"])
    assert mudline.get("/turbines/A01")["leaders"] == ["A02"]
    response = mudline.client.put("/turbines/A02", json=FOLLOWER)
    assert response.status_code == 409
    assert "this turbine leads A01" in response.json()["detail"]


def test_a_follower_says_why_it_takes_no_records(embedded):
    embedded.define()
    embedded.put("/turbines/B01", FOLLOWER)
    operators = embedded.client.get("/turbines/B01/operators")
    for response in (embedded.post(record_file(), 0, "B01"), operators):
        assert response.status_code == 422
        assert "has no sensors" in response.json()["detail"]
