"""From the damage measured so far to the life that remains."""

from models.lifetime.site import Site, StateShares, Weibull

__all__ = ["Site", "StateShares", "Weibull"]
