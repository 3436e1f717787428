"""A simulated year of a farm with wakes: each position's SCADA, true damage and signatures.

Simulating every ten minutes would take hours. Leaders learn from ten minutes of every six hours,
and a follower has about as many records, which favour rough weather. Each hour of the year then
takes the loads and the SCADA of the most similar record. One week is also simulated without a
break, for the long cycles.
"""

import pickle
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy import signal, spatial

from mudline.api.examples import TURBINE
from mudline.models.arrays import BoolArray, FloatArray
from mudline.models.conditions import Conditions
from mudline.models.farm.exposure import SHUTDOWN, STARTUP, Exposure
from mudline.models.farm.signature import Signatures
from mudline.models.fatigue import Tally, count_record, join_tallies
from mudline.models.simulation import simulate_record
from mudline.models.simulation.climate import Climate, operate, simulate_climate
from mudline.models.structure import IEA_15MW, StructureModel
from mudline.models.structure.other_depth import DepthChange
from mudline.service.definitions.setup import Setup
from mudline.service.definitions.turbine import Turbine
from mudline.service.formats import Signals
from mudline.service.loads.pipeline import analyse_signals

START = datetime(2025, 1, 1, tzinfo=UTC)
SLOPE = 5
_FATIGUE = {"wohler_exponent": SLOPE, "curve": {"m1": SLOPE, "log_a1": 15.606}}
_RATE_HZ, _HOURS, _HOURS_PER_RECORD = 5, 8760, 6
_RECORDS_PER_MONTH, _CLIMATE_SEED = 130, 11


@dataclass(frozen=True)
class Position:
    """East and north are in rotor diameters."""

    name: str
    east: float
    north: float
    depth_m: float
    soil_factor: float
    has_sensors: bool = False

    @cached_property
    def setup(self) -> Setup:
        moved = DepthChange(30.0, self.depth_m).applied_to(IEA_15MW.model_dump(mode="json"))
        moved["water"]["depth_m"] = self.depth_m
        model = StructureModel.model_validate(moved).with_soil_factor(self.soil_factor)
        return Setup(Turbine.model_validate(TURBINE | {"fatigue": _FATIGUE}), model, None)


# The wind mostly blows from the south-west, so the first has the cleanest air.
FARM = (
    Position("L1", 0, 0, 25, 1.8, has_sensors=True),
    Position("F1", 5, 3, 28, 0.6),
    Position("L2", 10, 6, 32, 1.0, has_sensors=True),
    Position("F2", 15, 9, 40, 0.6),
    Position("F3", 2, 6, 35, 1.5),
    Position("L3", 7, 9, 38, 1.3, has_sensors=True),
    Position("F4", 12, 12, 40, 1.8),
)


@dataclass(frozen=True)
class History:
    """`scada` has its instruments' errors. Damage is (records, locations, azimuths)."""

    position: Position
    weather: Exposure
    scada: Exposure
    true_damage: FloatArray
    true_joined: Tally
    measured_damage: FloatArray
    signatures: Signatures

    @cached_property
    def months(self) -> FloatArray:
        return months_of(self.scada.start_s)


def months_of(start_s: FloatArray) -> FloatArray:
    return start_s.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12


def year_of(position: Position, folder: Path) -> History:
    hours = np.arange(0.0, _HOURS, _HOURS_PER_RECORD)
    return _kept(folder / f"{position.name}-year.pickle", lambda: _in_full(position, hours))


def week_of(position: Position, folder: Path) -> History:
    hours = 24 * 100 + np.arange(7 * 144) / 6
    return _kept(folder / f"{position.name}-week.pickle", lambda: _in_full(position, hours))


def rough_year_of(position: Position, folder: Path) -> History:
    return _kept(folder / f"{position.name}-rough.pickle", lambda: _rough(position))


def every_hour(history: History, usable: BoolArray | slice = slice(None)) -> History:
    """The whole year from the `usable` records, turned to each hour's yaw."""
    hours = np.arange(float(_HOURS))
    start_s = START.timestamp() + 3600 * hours
    year = Exposure.of(start_s, np.full(_HOURS, 3600.0), _weather(history.position, hours))
    rows = np.arange(len(history.scada))[usable]
    tree = spatial.KDTree(_likeness(history.weather[rows]))
    rows = rows[tree.query(_likeness(year))[1]]
    step_deg = 180 / history.true_damage.shape[-1]
    turn_deg = step_deg * np.rint((year.yaw_deg - history.weather.yaw_deg[rows]) / step_deg)
    # A start or a stop happens once in its hour.
    weights = np.where(np.isin(history.scada.state[rows], (STARTUP, SHUTDOWN)), 1, 6)
    taken = history.scada[rows]
    scada = replace(
        taken,
        start_s=start_s,
        duration_s=600.0 * weights,
        yaw_deg=taken.yaw_deg + turn_deg,
        wave_direction_deg=taken.wave_direction_deg + turn_deg,
    )
    true, measured = (
        turned(each[rows], -turn_deg) * weights[:, None, None] if len(each) else each
        for each in (history.true_damage, history.measured_damage)
    )
    return replace(history, scada=scada, true_damage=true, measured_damage=measured)


def turned(damage: FloatArray, by_deg: FloatArray) -> FloatArray:
    """Each record's damage at bearings that are counted from `by_deg`."""
    points = damage.shape[-1]
    moved = (np.arange(points) + np.rint(by_deg * points / 180).astype(int)[:, None]) % points
    return np.take_along_axis(damage, moved[:, None], axis=-1)


def _likeness(weather: Exposure) -> FloatArray:
    """Coordinates in which a step of 0.1 changes the loads by about a tenth."""
    sizes = np.log([weather.wind_speed_m_s + 1, weather.wind_std_m_s, weather.hs_m, weather.tp_s])
    crossing = np.abs(np.sin(np.radians(weather.yaw_deg - weather.wave_direction_deg)))
    return np.column_stack([*sizes, crossing / 2, 10 * weather.state])


def _kept(path: Path, simulate: Callable[[], History]) -> History:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(simulate()))
    return pickle.loads(path.read_bytes())


def _in_full(position: Position, hours: FloatArray) -> History:
    return _simulate(position, hours, _weather(position, hours))


def _rough(position: Position) -> History:
    """A systematic sample, with chances that grow with the turbulence and the waves."""
    hours = np.arange(float(_HOURS))
    weather, months = _weather(position, hours), months_of(START.timestamp() + 3600 * hours)
    std, hs, is_parked = np.array(
        [(one.wind_std_m_s, one.hs_m, one.state in ("idling", "locked")) for one in weather]
    ).T
    roughness = 0.2 + np.where(is_parked, (hs / 1.5) ** 3, (std / 1.5) ** 3 + (hs / 2.5) ** 3)
    chances = roughness * _RECORDS_PER_MONTH / np.bincount(months, roughness)[months]
    marks = np.arange(12 * _RECORDS_PER_MONTH) + 0.5
    rows = np.unique(np.searchsorted(np.cumsum(chances), marks))
    return _simulate(position, hours[rows] + 0.5, [weather[row] for row in rows])


def _wakes(position: Position, direction_deg: FloatArray) -> FloatArray:
    """From 0 in clean air to about 1 straight behind a neighbour five diameters away."""
    strength = np.zeros(len(direction_deg))
    for other in set(FARM) - {position}:
        east, north = other.east - position.east, other.north - position.north
        off_deg = (direction_deg - np.degrees(np.arctan2(east, north)) + 180) % 360 - 180
        strength = np.maximum(strength, 5 / np.hypot(east, north) * np.exp(-((off_deg / 14) ** 2)))
    return strength


def _weather(position: Position, hours: FloatArray) -> list[Conditions]:
    """The true conditions. Gusts, turbulence and the waves' direction are the whole farm's."""
    site, random = simulate_climate(_HOURS, 0, _CLIMATE_SEED), np.random.default_rng(_CLIMATE_SEED)
    wind, hs, tp = (
        np.interp(hours, np.arange(_HOURS), each)
        for each in (site.wind_speed_m_s, site.hs_m, site.tp_s)
    )
    unwrapped = np.unwrap(site.direction_deg, period=360)
    direction = np.interp(hours, np.arange(_HOURS), unwrapped) % 360
    memory = np.exp(hours[0] - hours[1])
    gusts, roughness, crossing = signal.lfilter(
        [np.sqrt(1 - memory**2)], [1, -memory], random.standard_normal((3, len(hours)))
    )
    wind *= np.exp(0.05 * gusts)
    wake = _wakes(position, direction) * np.minimum((11 / np.maximum(wind, 1)) ** 1.5, 1)
    ambient = 0.085 * (0.75 * wind + 5.6) * np.exp(0.2 * roughness)
    turbulence = np.hypot(ambient, 0.14 * wind * wake)
    climate = Climate(wind * (1 - 0.15 * wake), direction, hs, tp)
    each = operate(climate, 1.0, FARM.index(position))
    waves_deg = (direction + 25 * crossing) % 360
    return [
        one.model_copy(update={"wind_std_m_s": std, "wave_direction_deg": wave_deg})
        for one, std, wave_deg in zip(each, turbulence, waves_deg, strict=True)
    ]


def _as_scada(true: Exposure, random: np.random.Generator) -> Exposure:
    """Each turbine's anemometer and vane have a bias, and every value has noise."""

    def noise(std: float) -> FloatArray:
        return std * random.standard_normal(len(true))

    bias, yaw_bias_deg = 1 + 0.02 * random.standard_normal(), 4 * random.standard_normal()
    columns = vars(true) | {
        "wind_speed_m_s": np.abs(bias * true.wind_speed_m_s + noise(0.3)),
        "wind_std_m_s": bias * true.wind_std_m_s * np.exp(noise(0.1)),
        "yaw_deg": true.yaw_deg + yaw_bias_deg,
        "hs_m": true.hs_m * np.exp(noise(0.08)),
        "tp_s": true.tp_s * np.exp(noise(0.05)),
        "wave_direction_deg": true.wave_direction_deg + noise(10),
    }
    return Exposure(**columns)


def _simulate(position: Position, hours: FloatArray, weather: list[Conditions]) -> History:
    setup, number = position.setup, FARM.index(position)
    start_s = START.timestamp() + np.rint(hours * 3600)
    random = np.random.default_rng(number)
    true = Exposure.of(start_s, np.full(len(hours), 600.0), weather)
    scada = _as_scada(true, random)
    sensors = setup.turbine.sensors if position.has_sensors else ()
    gains = 1 + 0.015 * np.random.default_rng([number, 1]).standard_normal((len(sensors), 1))
    tallies, measured, signatures = [], [], []
    for row, conditions in enumerate(weather):
        seed = int(start_s[row]) + number
        record = simulate_record(setup.model, sensors, conditions, seed, 600, _RATE_HZ)
        tallies.append(count_record(setup.plan, record.moments))
        if sensors:
            signals = Signals(START, _RATE_HZ, gains * record.values)
            analysis = analyse_signals(setup, signals, conditions)
            if analysis.tally is None:
                raise SystemExit(f"{position.name}: a record was rejected: {analysis.rejection}")
            measured.append(analysis.tally.damage)
            signatures.append(analysis.signature)
    damage = np.array([tally.damage for tally in tallies])
    joined = join_tallies(setup.plan, tallies)
    recorded = np.array(measured), Signatures.read(signatures)
    return History(position, true, scada, damage, joined, *recorded)
