import csv
import io
from datetime import UTC, datetime

from mudline.api.examples import RECORD_CSV
from mudline.service.formats.csv_export import to_csv
from mudline.service.publishing import record_table

ROW = {"name": "Søm; 1.10", "start": datetime(2026, 1, 2, 3, tzinfo=UTC), "damage": -1.5e-7}


def test_only_numbers_and_times_change_with_the_dialect():
    assert to_csv([ROW]) == "name,start,damage\r\nSøm; 1.10,2026-01-02T03:00:00Z,-1.5e-07\r\n"
    assert to_csv([ROW], dialect="excel") == (
        "\ufeffname,start,damage\r\nSøm; 1.10,2026-01-02 03:00:00,-1.5e-07\r\n"
    )
    assert to_csv([ROW], dialect="excel-european") == (
        '\ufeffname;start;damage\r\n"Søm; 1.10";2026-01-02 03:00:00;-1,5e-07\r\n'
    )


def test_tables_of_records_damage_and_moments(embedded, monkeypatch):
    def table(path, **query):
        response = embedded.client.get(f"/turbines/A01/{path}", params=query)
        assert response.text.startswith("\ufeff") == ("dialect" in query), response.text
        delimiter = ";" if "dialect" in query else ","
        return list(
            csv.DictReader(io.StringIO(response.text.lstrip("\ufeff")), delimiter=delimiter)
        )

    embedded.define()
    embedded.send(0, wind_speed=8.5)
    embedded.work()
    for start in (1, 2):
        embedded.post(RECORD_CSV, start)
    monkeypatch.setattr(record_table, "_PAGE_SIZE", 2)
    records = table("records", format="csv")
    assert [row["status"] for row in records] == ["done", "queued", "queued"]
    critical = embedded.get("/turbines/A01/records")["records"][0]["critical"]
    assert float(records[0]["critical_damage"]) == critical["damage"]
    [european] = table("records", dialect="excel-european", limit=1)
    assert (european["wind_speed_m_s"], european["start"]) == ("8,5", "2026-01-01 00:00:00")

    exponent = embedded.get("/turbines/A01/damage")["wohler_exponent"]
    for path in ("damage", "breakdown"):
        row = table(path, format="csv")[0]
        assert (float(row["wohler_exponent"]), row["del_reference_hz"]) == (exponent, "1")

    path = f"records/{records[0]['id']}/moments"
    plain = table(path, z_m=-30, format="csv")[1]
    in_commas = {name: value.replace(".", ",") for name, value in plain.items()}
    assert table(path, z_m=-30, dialect="excel-european")[1] == in_commas


def test_every_route_with_csv_has_the_dialects(embedded):
    offered = [
        (path, {parameter["name"] for parameter in operation["parameters"]})
        for path, operations in embedded.get("/openapi.json")["paths"].items()
        for operation in operations.values()
        if "text/csv" in operation["responses"].get("200", {}).get("content", {})
    ]
    assert len(offered) > 10
    assert [path for path, names in offered if "dialect" not in names] == []
