import numpy as np
import pytest
from pytest import approx

from mudline.models.lifetime import (
    LifetimeSummary,
    Site,
    break_down,
    merge_summaries,
    most_damaging,
)
from tests.models.lifetime.history import era_of, plan, summary_of


def random_rows(days, per_day=6):
    random = np.random.default_rng(3)
    return [
        (144 * day + slot, random.choice(["production", "idling"]), *random.uniform(0, 9, 2))
        for day in range(days)
        for slot in range(per_day)
    ]


def test_days_merged_in_any_grouping_through_bytes_equal_the_whole():
    rows = random_rows(60)
    days = [summary_of(rows[first : first + 6]) for first in range(0, len(rows), 6)]
    halves = [merge_summaries(days[:17]), LifetimeSummary.empty(2, 2), merge_summaries(days[17:])]
    merged = merge_summaries([LifetimeSummary.from_bytes(half.to_bytes()) for half in halves])
    whole = summary_of(rows)
    for table in ("bins", "groups"):
        for column in getattr(whole, table).dtype.names:
            assert getattr(merged, table)[column] == approx(getattr(whole, table)[column], rel=1e-6)
    assert (merged.record_extent, merged.data_extent) == (whole.record_extent, whole.data_extent)
    assert merged.bridged_s == whole.bridged_s == 59 * 600
    worst = sorted(rows, key=lambda row: -row[3])[:20]
    assert [record.id for record in most_damaging(merged, plan(), 1)] == [f"r{r[0]}" for r in worst]


def test_the_size_stops_growing():
    one_year, four_years = (len(summary_of(random_rows(days)).to_bytes()) for days in (365, 1460))
    assert four_years < 1.1 * one_year


def test_other_bytes_are_refused():
    with pytest.raises(ValueError, match="not a lifetime summary"):
        LifetimeSummary.from_bytes(bytes(100))


def test_a_logger_off_the_clock_leaves_no_time_counted_twice():
    scada = [(slot, "production", 8) for slot in range(144)]
    records = [(slot + 0.3, "production", 8, 1.0) for slot in range(144)]
    assert summary_of(records, scada).bins["scada_only_s"].sum() == 0
    assert summary_of(records[:50] + records[51:], scada).bins["scada_only_s"].sum() == approx(600)


def test_scada_off_the_clock_leaves_no_time_counted_twice():
    scada = [(slot + 0.5, "production", 8) for slot in range(144)]
    records = [(slot, "production", 8, 1.0) for slot in range(144)]
    assert summary_of(records, scada).bins["scada_only_s"].sum() == 0
    assert summary_of(records[1:], scada).bins["scada_only_s"].sum() == approx(600)


ROWS = [(0, "production", 8, 1.0), (1, "production", 12, 32.0), (2, "locked", 12.9, 243.0)]


def test_breakdown_by_state_follows_equations_2_and_28():
    production, locked = break_down(era_of(ROWS), "state", "monitored")
    assert (production.state, production.records, locked.state) == ("production", 2, "locked")
    assert production.sections[0].del_fa_nm == approx(((1 + 2**5) / 2) ** 0.2)
    assert locked.sections[1].des_ss_mpa == approx(3)
    assert locked.sections[0].relative_damage_fa == approx(243 / 276)
    assert locked.sections[1].relative_damage == approx(243 / 276)


def test_breakdown_by_wind_joins_the_states():
    low, high = break_down(era_of(ROWS), "wind", "monitored")
    assert (low.wind_from_m_s, low.wind_to_m_s, high.wind_from_m_s) == (7, 9, 11)
    assert (high.state, high.time_share) == (None, approx(2 / 3))


def test_long_term_breakdown_weights_by_the_sites_shares():
    site = Site(state_shares={"production": 0.9, "locked": 0.1})
    _, locked = break_down(era_of(ROWS[1:], site=site), "state", "long-term")
    assert locked.time_share == approx(0.1)
    assert locked.sections[0].relative_damage_ss == approx(24.3 / (24.3 + 28.8))
