"""The wind and the waves of a turbine's site, where its own data do not give them."""

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.lifetime import Site
from mudline.models.lifetime.bins import WIND_CENTRE_M_S
from mudline.models.lifetime.seas import Seas
from mudline.models.simulation.weather import usual_hs_m, usual_tp_s
from mudline.service.definitions.setup import Setup
from mudline.service.intake.hindcasts.climate import hub_weibull, load_hindcast
from mudline.service.loads.snapshot import Snapshot


def _north_sea(winds_m_s: list[float]) -> FloatArray:
    heights_m = [usual_hs_m(wind) for wind in winds_m_s]
    return np.array([heights_m, [usual_tp_s(height) for height in heights_m]])


NORTH_SEA = Seas(*_north_sea(WIND_CENTRE_M_S.tolist()))


def resolved_site(snapshot: Snapshot, setup: Setup) -> Site:
    """The setup's site or else the latest, with the Weibull fit of its hindcast if it names one."""
    site = setup.turbine.site or snapshot.history.latest.setup.turbine.site or Site()
    if site.hindcast is None:
        return site
    weibull = hub_weibull(snapshot.connection, site.hindcast, setup.model)
    return site.model_copy(update={"weibull": weibull})


def usual_seas(snapshot: Snapshot) -> Seas:
    """At each wind speed: the North Sea's, scaled to the site's hindcast if there is one."""
    setup = snapshot.history.latest.setup
    if setup.turbine.hindcast is None:
        return NORTH_SEA
    hindcast = load_hindcast(snapshot.connection, setup.turbine.hindcast)
    seas = hindcast.sea_states
    winds_m_s = [sea.wind_speed_m_s * hindcast.hub_wind_factor(setup.model) for sea in seas]
    stated = np.maximum([[sea.hs_m for sea in seas], [sea.tp_s for sea in seas]], 0.01)
    height_factor, period_factor = (
        np.interp(WIND_CENTRE_M_S, winds_m_s, factors) for factors in stated / _north_sea(winds_m_s)
    )
    return Seas(NORTH_SEA.hs_m * height_factor, NORTH_SEA.tp_s * period_factor)
