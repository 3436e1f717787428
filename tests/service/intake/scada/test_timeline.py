import numpy as np

from mudline.service.intake.scada.timeline import ScadaTimeline


def random_timeline(generator):
    edges = np.sort(generator.choice(60, 12, replace=False))
    values = np.where(generator.random((11, 2)) < 0.4, np.nan, generator.random((11, 2)))
    return ScadaTimeline(edges[:-1], edges[1:], values).known()


def at_every_millisecond(timeline):
    values = np.full((60, 2), np.nan)
    for start, end, row in zip(timeline.start_ms, timeline.end_ms, timeline.values, strict=True):
        assert np.isnan(values[start:end]).all()
        values[start:end] = row
    return values


def test_laying_over_equals_painting_over_and_is_idempotent():
    generator = np.random.default_rng(0)
    for _ in range(100):
        old, new = random_timeline(generator), random_timeline(generator)
        below, above = at_every_millisecond(old), at_every_millisecond(new)
        merged = new.over(old)
        expected = np.where(np.isnan(above), below, above)
        assert np.array_equal(at_every_millisecond(merged), expected, equal_nan=True)
        assert new.over(merged).same_as(merged)
