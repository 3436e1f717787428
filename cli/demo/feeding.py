"""Feeding the demonstration farm to a running service, as any monitoring system would."""

from datetime import datetime
from time import sleep
from typing import Any

from mudline.api.client import Client
from mudline.service.runtime.errors import ConflictError
from mudline.service.runtime.times import iso, now
from mudline.service.studies.demo.farm import AGE, FARM
from mudline.service.studies.demo.history import DemoHistory, DemoRecord

_SCHEDULE = {"cron": "0 6 1 * *", "time_zone": "Europe/Copenhagen"}
_PAUSE_S = 1.0


class DemoFeeder:
    def __init__(self, client: Client) -> None:
        self._client = client

    def define_farm(self, record_count: int) -> list[DemoHistory]:
        present = self._present()
        for turbine in FARM:
            body = turbine.definition(present).model_dump(mode="json", exclude_unset=True)
            if turbine.instruments:
                self._client.put_turbine(turbine.id, body)
            else:
                self._client.define_farm(body, turbine.table_row(), replace=True)
        return [DemoHistory(turbine, present - AGE, present, record_count) for turbine in FARM]

    def send_record(self, record: DemoRecord) -> None:
        """Its conditions come from the SCADA."""
        # Another version's simulator may have left other data for the same time.
        query = {"start": iso(record.start), "replace": True}
        self._client.send_record(record.turbine_id, record.content, **query)

    def send_scada(self, history: DemoHistory) -> None:
        self._client.send_scada(history.turbine.id, history.scada())

    def settled_fleet(self) -> list[dict[str, Any]]:
        """The fleet's list, shortest life first, once all is counted."""
        while True:
            fleet = self._fleet()
            if not any(entry["pending"] or not entry["up_to_date"] for entry in fleet):
                return sorted(fleet, key=lambda entry: entry["remaining_life_years"]["p50"])
            sleep(_PAUSE_S)

    def order_reports(self, turbine_id: str) -> str:
        """Orders one turbine's report and schedules the fleet's; returns the path of the latter."""
        self._client.request("PUT", "/schedules/monthly", json=_SCHEDULE)
        self._client.request("POST", f"/turbines/{turbine_id}/reports")
        return str(self._client.report()["path"])

    def _present(self) -> datetime:
        """When the simulated history ends: now, or when it did on an earlier run in this folder."""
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
