"""Makes the small data folder that later releases must open: run it once for each stored format."""

import json
import sqlite3
from contextlib import closing

from mudline.api.examples import TURBINE
from mudline.service.runtime.keys import create_key
from mudline.service.runtime.settings import Settings
from mudline.service.runtime.version import SOFTWARE_VERSION
from mudline.service.wiring import open_service
from tests.support.examples import example_requests, send_example
from tests.support.harness import Harness
from tests.support.records import record_file, start_time
from tests.support.running import ROOT

RELEASES = ROOT / "tests" / "data"

_TURBINE = "/turbines/A01"
_KEPT_ANSWERS = (
    *(
        _TURBINE + below
        for below in ("", "/revisions", "/damage", "/records", "/scada", "/reports")
    ),
    f"{_TURBINE}/records/20260101T000000Z",
    "/models/my-monopile",
    "/band-configs/my-bands",
    "/hindcasts/north-site",
    "/audit",
)


def _fill(mudline):
    for request in example_requests(mudline.get("/openapi.json")):
        sends_scada = request["method"] == "post" and request["url"].endswith("/scada")
        if request["method"] == "put" or sends_scada:
            send_example(mudline, request).raise_for_status()
    mudline.put(
        _TURBINE, TURBINE | {"fatigue": {"curve": "dnv-2016/air/D"}}, valid_from=start_time(100)
    )
    mudline.post(record_file(1, 120), 200, wind_speed=8.5, state="production").raise_for_status()
    mudline.work()
    mudline.client.post(f"{_TURBINE}/reports").raise_for_status()
    mudline.work()
    # One record is left waiting, as at an upgrade under load.
    mudline.post(record_file(2, 120), 300).raise_for_status()
    key = create_key(mudline.service.database, "reader", "read", [], "release data")
    mudline.client.headers["X-API-Key"] = key
    return {"test_key": key, "answers": {path: mudline.get(path) for path in _KEPT_ANSWERS}}


if __name__ == "__main__":
    folder = RELEASES / f"release-{SOFTWARE_VERSION}"
    folder.mkdir(parents=True)
    settings = Settings(data=folder, database_url=None, store_url=None)
    with closing(open_service(settings)) as service:
        expected = _fill(Harness(service))
    with closing(sqlite3.connect(settings.sqlite_file)) as database:
        database.execute("VACUUM")
    (folder / "expected.json").write_text(json.dumps(expected) + "\n")
