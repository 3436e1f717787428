"""What many routes share: times in the address, dates of validity, and tables as CSV."""

import pytest

from tests.support.problems import refusal
from tests.support.records import TURBINE


@pytest.mark.parametrize("time", ["2026010112", "2026010112300", "2026-01-01+02:00"])
def test_a_time_that_would_be_misread_is_refused(embedded, time):
    embedded.define()
    response = embedded.client.get("/turbines/A01/availability", params={"from": time})
    assert "2026-01-01T00:00:00Z" in refusal(response, 422)


@pytest.mark.parametrize("time", ["1767225600", "20260101", "2026-01-01T01:00:00 01:00"])
def test_spellings_of_a_time(embedded, time):
    embedded.define()
    asked = {"from": time, "to": "2026-01-02"}
    assert embedded.get("/turbines/A01/availability", **asked)["start"] == "2026-01-01T00:00:00Z"


@pytest.mark.parametrize(
    "table", ["damage/series", "scada", "health", "availability", "references", "foundation"]
)
def test_a_table_with_no_rows_keeps_its_header(embedded, table):
    embedded.define()
    response = embedded.client.get(f"/turbines/A01/{table}", params={"format": "csv"})
    (header,) = response.text.splitlines()
    assert "start" in header.split(",")


def test_a_first_definition_is_logged_as_holding_for_all_time(embedded):
    embedded.put("/turbines/A01", TURBINE, valid_from="2026-01-01")
    (revision,) = embedded.get("/turbines/A01/revisions")
    (entry,) = embedded.get("/audit")["entries"]
    assert entry["detail"] == {"revision": 1, **revision["periods"][0]}
