"""A made-up hindcast in which wind drives the waves."""

import numpy as np

from mudline.models.metocean import Hindcast, Sea


def windy_hindcast(rows=3000, seed=0):
    rng = np.random.default_rng(seed)
    wind = 10 * rng.weibull(2.1, rows)
    hs = (0.5 + 0.006 * wind**2) * rng.lognormal(0, 0.25, rows)
    tp = 5.2 * np.sqrt(hs) * rng.lognormal(0.1, 0.15, rows)
    wind_from = rng.normal(250, 60, rows) % 360
    waves_from = (wind_from + rng.normal(0, 15, rows)) % 360
    return Hindcast(wind, {"total": Sea(hs, tp, waves_from)}, wind_from, wind_height_m=100)


def windy_csv(rows=3000):
    """The same as a file, with the waves' directions as where they go to."""
    hindcast = windy_hindcast(rows)
    sea = hindcast.seas["total"]
    columns = [hindcast.wind_speed_m_s, hindcast.wind_from_deg, sea.hs_m, sea.tp_s]
    columns += [(sea.from_deg + 180) % 360, sea.hs_m / 3, sea.tp_s + 3]
    lines = (",".join(f"{value:.3f}" for value in row) for row in zip(*columns, strict=True))
    return "\n".join(["wind_100m,wind_dir,hs,tp,wave_dir,hs_swell,tp_swell", *lines, ""]).encode()
