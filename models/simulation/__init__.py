"""A linear wind and wave simulator that makes sensor records whose true moments are known."""

from models.simulation.record import SimulatedRecord, simulate_record
from models.simulation.weather import Weather

__all__ = ["SimulatedRecord", "Weather", "simulate_record"]
