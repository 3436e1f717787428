from datetime import UTC, datetime, timedelta

import pytest

from mudline.service.publishing.reports.cron import due_after, last_due

BERLIN = "Europe/Berlin"


def due_times(expression, start, count):
    times = [datetime.fromisoformat(start).replace(tzinfo=UTC)]
    for _ in range(count):
        times.append(due_after(expression, BERLIN, times[-1]))
    return times[1:]


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("2026-03-28", ["28 01:30", "29 01:00", "30 00:30"]),
        ("2026-10-24", ["24 00:30", "25 00:30", "26 01:30"]),
    ],
)
def test_a_daily_time_is_due_once_on_the_days_that_clocks_change(start, expected):
    assert [f"{due:%d %H:%M}" for due in due_times("30 2 * * *", start, 3)] == expected


def test_an_hourly_schedule_keeps_its_pace_through_the_repeated_hour():
    times = due_times("15 * * * *", "2026-10-24T23:00", 4)
    assert [due - times[0] for due in times] == [timedelta(hours=hours) for hours in range(4)]


@pytest.mark.parametrize("expression", ["*/7 * * * *", "30 2 * * *", "0 6 * * MON", "0 0 L * *"])
def test_the_last_due_time_is_the_one_that_stepping_finds(expression):
    times = due_times(expression, "2026-10-24T20:00", 60)
    for last in (0, 1, 45, 58):
        for moment in (times[last], times[last + 1] - timedelta(seconds=1)):
            assert last_due(expression, BERLIN, times[0], moment) == times[last]
