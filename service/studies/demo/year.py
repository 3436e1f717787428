"""A year of the demonstration farm: hourly SCADA, and a sample of its sensor records."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from mudline.models.conditions import STATES, Conditions
from mudline.models.simulation import simulate_record
from mudline.models.simulation.climate import Climate, operate, simulate_climate
from mudline.models.structure import IEA_15MW
from mudline.service.formats.csv_export import to_csv
from mudline.service.runtime.times import iso
from mudline.service.studies.demo.farm import FARM, DemoTurbine
from mudline.service.studies.simulated_files import encode, sensor_channels

_HOURS = 365 * 24
_HOUR = timedelta(hours=1)
_RECORD = timedelta(minutes=10)
_SAMPLE_RATE_HZ = 10.0
_FAULT_FROM_HOUR = round(0.9 * _HOURS)
_CLIMATE_SEED = 0


@dataclass(frozen=True)
class DemoRecord:
    turbine_id: str
    start: datetime
    conditions: Conditions
    content: bytes


@dataclass(frozen=True)
class DemoYear:
    """Settled by its fields alone, so that sending it again changes nothing."""

    turbine: DemoTurbine
    present: datetime
    record_count: int

    @cached_property
    def _hours(self) -> list[Conditions]:
        return operate(_climate(self._start), self.turbine.wind_factor, self._seed)

    @property
    def _start(self) -> datetime:
        return self.present - _HOURS * _HOUR

    @property
    def _seed(self) -> int:
        return _HOURS * (1 + FARM.index(self.turbine))

    def scada_csv(self) -> str:
        return to_csv(
            {"time": iso(self._start + hour * _HOUR), **conditions.model_dump()}
            for hour, conditions in enumerate(self._hours)
        )

    def records(self) -> Iterator[DemoRecord]:
        definition, soil_factors = self.turbine.definition(self.present), self.turbine.soil_factors
        for hour in self._sampled_hours():
            model = IEA_15MW.with_soil_factor(soil_factors[hour * len(soil_factors) // _HOURS])
            conditions = self._hours[hour]
            record = simulate_record(
                model,
                definition.sensors,
                conditions,
                self._seed + hour,
                _RECORD.total_seconds(),
                _SAMPLE_RATE_HZ,
            )
            channels = sensor_channels(definition, record)
            if self.turbine.stuck_channel and hour >= _FAULT_FROM_HOUR:
                channels[self.turbine.stuck_channel][:] = 0.25
            start = self._start + (hour + 1) * _HOUR - _RECORD
            content = encode(channels, _SAMPLE_RATE_HZ, "parquet")
            yield DemoRecord(self.turbine.id, start, conditions, content)

    def _sampled_hours(self) -> list[int]:
        """The windiest hour, one of each state, and the rest evenly up to the present."""
        wind_m_s = np.array([conditions.wind_speed_m_s for conditions in self._hours])
        states = np.array([conditions.state for conditions in self._hours])
        notable = [int(wind_m_s.argmax())]
        for state in STATES[1:]:
            if (hours := np.flatnonzero(states == state)).size:
                notable.append(int(hours[np.abs(wind_m_s[hours] - 10).argmin()]))
        notable = notable[: self.record_count // 4]
        even = np.linspace(_HOURS - 1, 0, self.record_count - len(notable)).astype(int)
        return sorted({*notable, *even.tolist()})


def _climate(start: datetime) -> Climate:
    return simulate_climate(_HOURS, 24 * start.timetuple().tm_yday, _CLIMATE_SEED)
