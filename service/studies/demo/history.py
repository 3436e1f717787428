"""A demonstration turbine's SCADA since it was built, and some records of its last year."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from mudline.models.conditions import Conditions, State
from mudline.models.lifetime.bins import WIND_FROM_M_S
from mudline.models.simulation import simulate_record
from mudline.models.simulation.climate import Climate, operate, simulate_climate
from mudline.models.structure import IEA_15MW
from mudline.service.runtime.times import iso
from mudline.service.studies.demo.farm import FARM, DemoTurbine
from mudline.service.studies.simulated_files import encode, sensor_channels

# Real SCADA has a row every ten minutes, but the demo has to be ready in about a minute.
_HOURS_PER_ROW = 3
_ROW = timedelta(hours=_HOURS_PER_ROW)
_MONITORED = timedelta(days=365)
_RECORD = timedelta(minutes=10)
_SAMPLE_RATE_HZ = 10.0
_CLIMATE_SEED = 0
# A start or a stop takes minutes, so a row shows the state that it leads to.
_LASTING_STATES: dict[State | None, State] = {"startup": "production", "shutdown": "idling"}
_SCADA_COLUMNS = ("wind_speed_m_s", "wind_std_m_s", "yaw_deg", "state", "hs_m", "tp_s")


@dataclass(frozen=True)
class DemoRecord:
    turbine_id: str
    start: datetime
    content: bytes


@dataclass(frozen=True)
class DemoHistory:
    """Settled by its fields alone, so that sending it again changes nothing."""

    turbine: DemoTurbine
    start: datetime
    present: datetime
    record_count: int

    @cached_property
    def _rows(self) -> list[Conditions]:
        climate = _climate(self.start, self.present)
        return [
            row.model_copy(
                update={
                    "state": _LASTING_STATES.get(row.state, row.state),
                    "wind_std_m_s": self.turbine.wind_std_m_s(row.wind_speed_m_s or 0.0),
                }
            )
            for row in operate(climate, self.turbine.wind_factor, self._seed)
        ]

    @property
    def _seed(self) -> int:
        return 100_000 * (1 + FARM.index(self.turbine))

    def scada(self) -> dict[str, list[Any]]:
        times = [iso(self.start + row * _ROW) for row in range(len(self._rows))]
        columns = {name: [getattr(row, name) for row in self._rows] for name in _SCADA_COLUMNS}
        return {"time": times, **columns}

    def records(self) -> Iterator[DemoRecord]:
        definition, soil_factors = self.turbine.definition(self.present), self.turbine.soil_factors
        monitored = range(len(self._rows))[-(_MONITORED // _ROW) :]
        for row in self._sampled(monitored) if definition.sensors else ():
            elapsed_share = monitored.index(row) / len(monitored)
            record = simulate_record(
                IEA_15MW.with_soil_factor(soil_factors[int(elapsed_share * len(soil_factors))]),
                definition.sensors,
                self._rows[row],
                self._seed + row,
                _RECORD.total_seconds(),
                _SAMPLE_RATE_HZ,
            )
            channels = sensor_channels(definition, record)
            if self.turbine.stuck_channel and elapsed_share >= 0.9:
                channels[self.turbine.stuck_channel][:] = 0.25
            start = self.start + (row + 1) * _ROW - _RECORD
            content = encode(channels, _SAMPLE_RATE_HZ, "parquet")
            yield DemoRecord(self.turbine.id, start, content)

    def _sampled(self, rows: range) -> list[int]:
        """The newest row, and one from each equal stretch before it.

        Each is of the state and wind speed that most lack a record, so that few have none.
        """
        speeds = [self._rows[row].wind_speed_m_s or 0.0 for row in rows]
        columns = np.digitize(speeds, WIND_FROM_M_S).tolist()
        bins = {row: (self._rows[row].state, at) for row, at in zip(rows, columns, strict=True)}
        # Strong winds are rare, but do much of the damage.
        worth = {key: key[1] * count**0.25 for key, count in Counter(bins.values()).items()}
        chosen = [rows[-1]]
        for stretch in np.array_split(rows[:-1], self.record_count - 1):
            taken = Counter(bins[row] for row in chosen)
            needs = [worth[bins[row]] / (1 + 8 * taken[bins[row]]) for row in stretch]
            chosen.append(int(stretch[np.argmax(needs)]))
        return sorted(chosen)


@lru_cache(maxsize=1)
def _climate(start: datetime, end: datetime) -> Climate:
    """One value for each row of SCADA."""
    hours = (end - start) // _ROW * _HOURS_PER_ROW
    hourly = simulate_climate(hours, 24 * start.timetuple().tm_yday, _CLIMATE_SEED)
    return Climate(*(values[::_HOURS_PER_ROW] for values in vars(hourly).values()))
