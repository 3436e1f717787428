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
from tests.support.farm import lead, send_scada, with_follower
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
    "/turbines/L",
    "/turbines/L/damage",
    "/turbines/L/calibrations/adopted",
    "/turbines/F/scada",
    "/turbines/F",
    "/recipients",
)
# One would prune the files in a later year, and the other would send alerts.
_SKIPPED_EXAMPLES = ("/retention", "/recipients")


def _add_a_calibrated_leader_and_its_follower(mudline):
    lead(with_follower(mudline), range(2))
    send_scada(mudline, "F", range(12))
    for path in ("/turbines/L/calibrations", "/turbines/L/calibrations/latest/adopt"):
        mudline.work()
        mudline.client.post(path).raise_for_status()


def _fill(mudline):
    for request in example_requests(mudline.get("/openapi.json")):
        sends_scada = request["method"] == "post" and request["url"].endswith("/scada")
        is_skipped = request["url"].startswith(_SKIPPED_EXAMPLES)
        if (request["method"] == "put" and not is_skipped) or sends_scada:
            send_example(mudline, request).raise_for_status()
    fatigue = mudline.get(_TURBINE)["fatigue"] | {"curve": "dnv-2016/air/D"}
    mudline.put(_TURBINE, TURBINE | {"fatigue": fatigue}, valid_from=start_time(100))
    _add_a_calibrated_leader_and_its_follower(mudline)
    mudline.post(record_file(1, 120), 200, wind_speed=8.5, state="production").raise_for_status()
    mudline.work()
    mudline.client.post(f"{_TURBINE}/reports").raise_for_status()
    mudline.work()
    mudline.put("/recipients/desk", {"webhook_url": "http://localhost/alerts"})
    # One record is left waiting, as at an upgrade under load.
    mudline.post(record_file(2, 120), 300).raise_for_status()
    key = create_key(mudline.service.database, "tester", "admin", [], "release data")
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
    settings.sqlite_file.with_name(f"{settings.sqlite_file.name}-writer").unlink()
    (folder / "expected.json").write_text(json.dumps(expected) + "\n")
