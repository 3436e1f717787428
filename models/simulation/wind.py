"""Turbulent wind, and how much of it a rotor feels as one gust."""

from mudline.models.arrays import FloatArray
from mudline.models.simulation.weather import CUT_IN_M_S, Weather

_REFERENCE_TURBULENCE = 0.14
_KAIMAL_LENGTH_M = 340.0


def turbulence_spectrum(
    radius_m: float, weather: Weather, frequencies_hz: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Kaimal's spectrum (IEC 61400-1), and the share of it that the whole disc feels at once."""
    wind_m_s = max(weather.wind_speed_m_s, CUT_IN_M_S)
    time_scale_s = _KAIMAL_LENGTH_M / wind_m_s
    shape = 4 * time_scale_s / (1 + 6 * frequencies_hz * time_scale_s) ** (5 / 3)
    coherent_share = 1 / (1 + (8 * frequencies_hz * radius_m / wind_m_s) ** (4 / 3))
    return turbulence_std_m_s(weather) ** 2 * shape, coherent_share


def turbulence_std_m_s(weather: Weather) -> float:
    """As given, or else by the normal turbulence model of IEC 61400-1."""
    return weather.wind_std_m_s or _REFERENCE_TURBULENCE * (0.75 * weather.wind_speed_m_s + 5.6)
