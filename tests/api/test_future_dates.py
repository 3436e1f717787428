from datetime import datetime

from tests.support.records import start_time

FAR_AHEAD = "2046-03-01T00:00:00Z"


def test_a_record_dated_far_ahead_is_kept_but_is_not_the_newest(mudline):
    mudline.define()
    mudline.send(0)
    mudline.send(FAR_AHEAD)
    mudline.work()
    entry = mudline.get("/turbines")["turbines"][0]
    assert (entry["records"], entry["last_record"]) == (2, "2026-01-01T00:00:00Z")
    metrics = mudline.client.get("/metrics").text.splitlines()
    newest = next(line for line in metrics if line.startswith("mudline_last_record_timestamp"))
    assert float(newest.split()[-1]) == datetime.fromisoformat(start_time(0)).timestamp()
