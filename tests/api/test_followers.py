from contextlib import closing

import pytest

from mudline.service.loads.farm import inference, teaching
from mudline.service.runtime.settings import Settings
from mudline.service.wiring import open_service
from tests.support.farm import DURATION_S, lead, record, send_scada, with_follower
from tests.support.harness import Harness
from tests.support.records import start_time

# In steps of ten minutes from the first of January, so the last two are in February.
STEPS = (0, 1, 2, 3, 31 * 144, 31 * 144 + 1)


def entry(mudline, name):
    return next(each for each in mudline.get("/turbines")["turbines"] if each["id"] == name)


def test_a_follower_is_labelled_honest_while_behind_and_the_same_in_any_order(mudline, tmp_path):
    with_follower(mudline)
    send_scada(mudline, "F", STEPS[4:])
    untaught = mudline.get("/turbines/F/damage")
    assert (untaught["source"], untaught["critical"]) == ("inferred", None)
    assert "Nothing can be inferred" in " ".join(untaught["warnings"])
    lead(mudline, [3, 2])
    assert mudline.get("/turbines/F/damage")["pending"] == entry(mudline, "F")["pending"] == 2
    mudline.work()
    early = entry(mudline, "F")["critical"]
    send_scada(mudline, "F", STEPS[:4])
    mudline.get("/turbines/F/damage")
    lead(mudline, [1, 0])
    mudline.work()
    damage, life = mudline.get("/turbines/F/damage"), mudline.get("/turbines/F/lifetime")
    assert (damage["pending"], damage["records"], damage["monitored_s"]) == (0, 6, 6 * DURATION_S)
    assert entry(mudline, "F")["critical"] == damage["critical"] != early
    assert life["source"] == entry(mudline, "F")["source"] == "inferred"
    assert max(each["measured_damage"] for each in life["sections"]) > 0
    series = mudline.get("/turbines/F/damage/series", interval="day")["series"]
    assert [step["records"] for step in series] == [4, 2]
    assert series[-1]["cumulative_damage"] == pytest.approx(damage["critical"]["damage"], rel=1e-9)

    # On the leader's model and in its weather, the leader's own damage is in the interval.
    twin = mudline.get("/turbines/F/damage", to=start_time(4))["sections"][2]
    measured = mudline.get("/turbines/L/damage")["sections"][2]
    assert (twin["damage"] / measured["damage"]) ** 0.2 == pytest.approx(1, abs=0.08)
    assert twin["damage_interval"][0] < measured["damage"] < twin["damage_interval"][1]

    with closing(open_service(Settings(data=tmp_path / "in order"))) as service:
        other = with_follower(Harness(service))
        lead(other, STEPS[:4])
        send_scada(other, "F", STEPS)
        other.work()
        assert other.get("/turbines/F/damage") == damage


def test_a_seasoned_leaders_newest_records_leave_its_followers_alone(embedded, monkeypatch):
    monkeypatch.setitem(teaching.RECORDS_TO_WAIT, "month", 2)
    send_scada(with_follower(embedded), "F", STEPS)
    lead(embedded, [0, 1, STEPS[4]])
    embedded.work()
    before = embedded.get("/turbines/F/damage")
    assert before["inference"]["leaders"][0]["records"] == 2

    def jobs_after(step):
        lead(embedded, [step])
        keys = []
        while job := embedded.skip_delays() or embedded.claim():
            keys.append(job.key)
            embedded.run(job)
        return keys

    assert "F" not in jobs_after(STEPS[5])
    assert embedded.get("/turbines/F/damage") == before
    assert "F" in jobs_after(2)


def test_a_leaders_gap_is_inferred_and_its_records_are_not_counted_twice(embedded, monkeypatch):
    monkeypatch.setattr(inference, "FEWEST_OWN_RECORDS", 4)
    lead(with_follower(embedded), STEPS[:4])
    send_scada(embedded, "L", range(4))
    embedded.work()
    assert embedded.get("/turbines/L/lifetime")["critical"]["inferred_damage"] == 0
    send_scada(embedded, "L", range(4, 8))
    life = embedded.get("/turbines/L/lifetime")
    critical = life["critical"]
    assert critical["inferred_damage"] == pytest.approx(critical["filled_scada_damage"])
    assert "is inferred from the records of L" in " ".join(life["warnings"])
    assert embedded.get("/turbines/L/damage")["source"] == "measured"
    for step in range(4, 8):
        embedded.post(record(step - 4), step, "L")
    embedded.work()
    later = embedded.get("/turbines/L/lifetime")["critical"]
    missed = later["measured_damage"] - critical["measured_damage"]
    assert later["inferred_damage"] == 0
    assert (critical["inferred_damage"] / missed) ** 0.2 == pytest.approx(1, abs=0.06)
