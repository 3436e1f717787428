import io
import json
from datetime import date

import openpyxl
import pytest

from mudline.models.structure import IEA_15MW
from mudline.service.definitions.position import Position
from tests.support.problems import refusal
from tests.support.records import TURBINE

WELDS = [{"name": "In the soil", "z_m": -34}, {"name": "Boat landing", "z_m": -3}]
BASE = TURBINE | {"fatigue": {"welds": WELDS}}
TABLE = """Turbine,Latitude,Longitude,Water depth [m],Soil factor,Leaders,Commissioned,Remark
A01,54.01,6.60,30,1,,2019-06-01,
A02,54.02,6.60,38,0.5,A01,2019-07-15,cable repaired
"""


def post(service, table, base=BASE, **params):
    files = {"turbine": json.dumps(base).encode(), "positions": table}
    return service.client.post("/turbines", files=files, params=params)


def test_each_position_gets_its_depth_soil_leaders_and_date(mudline):
    answer = post(mudline, TABLE).json()
    leader, follower = answer["turbines"]
    assert (leader["model"], leader["sensors"]) == ("iea-15mw", len(TURBINE["sensors"]))
    assert (follower["sensors"], follower["leaders"]) == (0, ["A01"])
    assert follower["first_frequency_hz"] < 0.97 * leader["first_frequency_hz"]
    assert "'Remark'" in answer["notes"][0]
    turbine, model = mudline.get("/turbines/A02"), mudline.get(f"/models/{follower['model']}")
    assert turbine["commissioned"] == "2019-07-15T00:00:00Z"
    assert turbine["position"] == {"latitude_deg": 54.02, "longitude_deg": 6.6}
    assert [weld["z_m"] for weld in turbine["fatigue"]["welds"]] == [-42, -3]
    assert model["water"]["depth_m"] == 38
    assert model["elements"][0]["z_bottom_m"] == IEA_15MW.node_z_m[0] - 8
    assert model["elements"][-1]["z_top_m"] == IEA_15MW.node_z_m[-1]
    assert [(each["z_m"], each["stiffness_n_per_m2"]) for each in model["soil"]] == [
        (point.z_m - 8, point.stiffness_n_per_m2 / 2) for point in IEA_15MW.soil
    ]


def test_a_stored_turbine_is_changed_only_on_request(embedded):
    post(embedded, TABLE)
    assert {each["outcome"] for each in post(embedded, TABLE).json()["turbines"]} == {"unchanged"}
    softer = TABLE.replace("38,0.5", "38,0.4")
    assert "'A02'" in refusal(post(embedded, softer), 409)
    assert "its model's soil" in refusal(post(embedded, softer), 409)
    answer = post(embedded, softer, replace=True).json()
    assert [each["outcome"] for each in answer["turbines"]] == ["unchanged", "changed"]


def test_leaders_may_come_later_in_the_table_and_lead_each_other(embedded):
    table = 'turbine,leaders,sensors\nC,"A, B",\nA,B,all\nB,A,all\n'
    answer = post(embedded, table).json()
    assert [each["leaders"] for each in answer["turbines"]] == [["A", "B"], ["B"], ["A"]]
    assert embedded.get("/turbines/A")["leaders"] == ["B"]


def test_a_workbook_and_a_european_csv_give_the_same_farm(embedded):
    post(embedded, TABLE)
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Positions, revision C"])
    book.active.append(TABLE.splitlines()[0].split(","))
    book.active.append(["A01", 54.01, 6.6, 30, 1, None, date(2019, 6, 1)])
    book.active.append(["A02", 54.02, 6.6, 38, 0.5, "A01", date(2019, 7, 15)])
    book.save(file)
    european = TABLE.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    european = european.replace("2019-06-01", "01.06.2019").replace("2019-07-15", "15.07.2019")
    for table in (file.getvalue(), european.encode("utf-8-sig")):
        response = post(embedded, table)
        assert response.status_code == 200, response.text
        assert {each["outcome"] for each in response.json()["turbines"]} == {"unchanged"}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Soil factor", "Soil factr", "name it 'soil_factor'"),
        ("38,0.5", "-38,0.5", "line 3: water_depth_m"),
        ("A01,2019-07", "A09,2019-07", "turbine 'A02': leaders: there is no turbine 'A09'"),
        ("A02,54", "A01,54", "2 rows are for the turbine 'A01'"),
        ("A02,54.02", "A02,", "give latitude_deg and longitude_deg"),
        ("A02,", "A 02,", "not a usable name"),
        ("38,0.5", "38,half", "'half'"),
        ("38,0.5", "#N/A,0.5", "'#N/A' is not a number"),
    ],
)
def test_a_faulty_table_names_its_fault_and_stores_nothing(embedded, old, new, cause):
    assert cause in refusal(post(embedded, TABLE.replace(old, new)), 422)
    assert embedded.get("/turbines")["total"] == 0


@pytest.mark.parametrize(
    ("dates", "cause"), [(("01/06/2019", "02/06/2019"), "date_order"), ((2019, 2020), "such as")]
)
def test_a_date_that_could_be_misread_is_refused(embedded, dates, cause):
    table = "turbine,commissioned\nA,{}\nB,{}\n".format(*dates)
    assert cause in refusal(post(embedded, table), 422)


def test_a_minute_of_latitude_is_a_nautical_mile():
    origin = Position(latitude_deg=60, longitude_deg=179.99)
    other = Position(latitude_deg=60 + 1 / 60, longitude_deg=179.99 + 2 / 60 - 360)
    assert other.offset_m(origin) == pytest.approx((1852, 1852), rel=0.001)
