"""Feeding the demonstration farm to a running service, as any monitoring system would."""

from datetime import datetime
from time import sleep
from typing import Any

from mudline.api.client import Client
from mudline.service.runtime.errors import ConflictError
from mudline.service.runtime.times import iso, now
from mudline.service.studies.demo.farm import AGE, FARM
from mudline.service.studies.demo.year import DemoRecord, DemoYear

_SCHEDULE = {"cron": "0 6 1 * *", "time_zone": "Europe/Copenhagen"}
_PAUSE_S = 1.0
_QUERY_NAMES = {"wind_speed_m_s": "wind_speed", "yaw_deg": "yaw", "hs_m": "hs", "tp_s": "tp"}


class DemoFeeder:
    def __init__(self, client: Client) -> None:
        self._client = client

    def define_farm(self, record_count: int) -> list[DemoYear]:
        present = self._present()
        for turbine in FARM:
            body = turbine.definition(present).model_dump(mode="json", exclude_unset=True)
            self._client.put_turbine(turbine.id, body)
        return [DemoYear(turbine, present, record_count) for turbine in FARM]

    def send_record(self, record: DemoRecord) -> None:
        conditions = record.conditions.model_dump(exclude_none=True)
        query = {_QUERY_NAMES.get(name, name): value for name, value in conditions.items()}
        # Another version's simulator may have left other data for the same time.
        query |= {"start": iso(record.start), "replace": True}
        self._client.send_record(record.turbine_id, record.content, **query)

    def send_scada(self, year: DemoYear) -> None:
        self._client.send_scada(year.turbine.id, year.scada_csv().encode())

    def settled_fleet(self) -> list[dict[str, Any]]:
        """The fleet's list with the forecasts, shortest life first, once all is counted."""
        while any(entry["pending"] or not entry["up_to_date"] for entry in self._fleet()):
            sleep(_PAUSE_S)
        fleet = [
            entry | {"lifetime": self._client.lifetime(entry["id"])} for entry in self._fleet()
        ]
        return sorted(
            fleet, key=lambda entry: entry["lifetime"]["critical"]["remaining_life_years"]["p50"]
        )

    def order_reports(self, turbine_id: str) -> str:
        """Schedules the fleet's report, and waits for one turbine's; returns its path."""
        self._client.request("PUT", "/schedules/monthly", json=_SCHEDULE)
        report = self._client.report(turbine_id)
        self._client.request("POST", "/schedules/monthly/run")
        return str(report["path"])

    def _present(self) -> datetime:
        """When the simulated year ends: now, or when it did on an earlier run in this folder."""
        ids = {entry["id"] for entry in self._fleet()}
        stored = [self._client.turbine(turbine_id) for turbine_id in sorted(ids)]
        if ids - {each.id for each in FARM} or not all(each.get("simulated") for each in stored):
            raise ConflictError(
                "the data folder holds turbines of its own, which must not be mixed with "
                "simulated ones; give --data an empty folder, or leave it out"
            )
        if stored and stored[0].get("commissioned"):
            return datetime.fromisoformat(stored[0]["commissioned"]) + AGE
        return now().replace(minute=0, second=0, microsecond=0)

    def _fleet(self) -> list[dict[str, Any]]:
        return list(self._client.request("GET", "/turbines").json()["turbines"])
