"""A linear wind and wave simulator that makes sensor records whose true moments are known."""

from mudline.models.simulation.record import SimulatedRecord, simulate_record

__all__ = ["SimulatedRecord", "simulate_record"]
