"""One method for each of the routes that programs use most."""

from typing import Any
from urllib.parse import quote

from mudline.api.client.connection import Connection, ServiceError
from mudline.api.client.tables import (
    Data,
    Definition,
    Document,
    Rows,
    definition_bytes,
    flat_rows,
    table_bytes,
)

_PAGE_SIZE = 1000
_WAIT_S = 30


class Client(Connection):
    """Talks to a running service. A refusal raises `ServiceError`.

    Keyword arguments are the route's query parameters; write `from_` for `from`. A method gives
    the route's JSON, or for a list all of its pages as flat rows.
    """

    def put_model(self, name: str, model: Definition, **query: Any) -> Document:
        return self._json("PUT", _path("models", name), query, content=definition_bytes(model))

    def model(self, name: str, **query: Any) -> Document:
        return self._json("GET", _path("models", name), query)

    def put_turbine(self, turbine: str, definition: Definition, **query: Any) -> Document:
        return self._json("PUT", _of(turbine), query, content=definition_bytes(definition))

    def turbine(self, turbine: str, **query: Any) -> Document:
        return self._json("GET", _of(turbine), query)

    def delete_turbine(self, turbine: str, reason: str | None = None) -> None:
        """Takes it out of the fleet. It can be restored until it is purged."""
        self.request("DELETE", _of(turbine), {"reason": reason})

    def restore_turbine(self, turbine: str) -> Document:
        return self._json("POST", _of(turbine, "restore"))

    def define_farm(self, base_turbine: Definition, positions: Data, **query: Any) -> Document:
        """A turbine for each row of the table of positions."""
        files = {"turbine": definition_bytes(base_turbine), "positions": table_bytes(positions)}
        return self._json("POST", "/turbines", query, files=files, repeatable=True)

    def turbines(self, **query: Any) -> Rows:
        """The fleet, with each turbine's damage, remaining life and alarms."""
        return flat_rows(self._json("GET", "/turbines", query)["turbines"])

    def put_welds(self, turbine: str, table: Data, **query: Any) -> Document:
        """Replaces the turbine's welds by those of the table."""
        return self._json("PUT", _of(turbine, "welds"), query, content=table_bytes(table))

    def welds(self, turbine: str) -> Rows:
        return flat_rows(self._json("GET", _of(turbine, "welds"))["welds"])

    def put_hindcast(self, name: str, table: Data, /, **query: Any) -> Document:
        return self._json("PUT", _path("hindcasts", name), query, content=table_bytes(table))

    def send_record(self, turbine: str, record: Data, **query: Any) -> Document:
        """Gives the record's `id`. Sending it again is safe, since it is counted once."""
        path, content = _of(turbine, "records"), table_bytes(record)
        receipt = self._json("POST", path, query, content=content, repeatable=True)
        if "is_new" not in receipt:
            raise self._not_mudline(200)
        return receipt

    def send_scada(self, turbine: str | None, table: Data, /, **query: Any) -> Document:
        """With None for the turbine, a column of the table names the turbine of each row."""
        path = "/scada" if turbine is None else _of(turbine, "scada")
        return self._json("POST", path, query, content=table_bytes(table), repeatable=True)

    def record(self, turbine: str, record: str, wait: float = 0) -> Document:
        """A record's result. Its `status` is `queued` if `wait` seconds were not enough."""
        return self._json("GET", _of(turbine, "records", record), {"wait": wait})

    def records(self, turbine: str, **query: Any) -> Rows:
        return self._pages(_of(turbine, "records"), "records", "after", query)

    def moments(self, turbine: str, record: str, **query: Any) -> dict[str, list[float]]:
        """The virtual sensors' histories as columns: `time_s`, `fa_nm_-30`, `ss_nm_-30`, ..."""
        histories = self._json("GET", _of(turbine, "records", record, "moments"), query)
        return {"time_s": histories["time_s"]} | {
            f"{name}_{section['z_m']:g}": values
            for section in histories["sections"]
            for name, values in section.items()
            if name != "z_m"
        }

    def delete_record(self, turbine: str, record: str, reason: str | None = None) -> None:
        self.request("DELETE", _of(turbine, "records", record), {"reason": reason})

    def reprocess(self, turbine: str) -> Document:
        return self._json("POST", _of(turbine, "reprocessing"))

    def damage(self, turbine: str, **query: Any) -> Document:
        return self._json("GET", _of(turbine, "damage"), query)

    def damage_series(self, turbine: str, **query: Any) -> Document:
        return self._json("GET", _of(turbine, "damage", "series"), query)

    def lifetime(self, turbine: str, **query: Any) -> Document:
        return self._json("GET", _of(turbine, "lifetime"), query)

    def life_extension(self) -> Document:
        return self._json("GET", "/life-extension")

    def foundation(self, turbine: str, **query: Any) -> Document:
        return self._json("GET", _of(turbine, "foundation"), query)

    def modes(self, turbine: str, **query: Any) -> Document:
        """Measured frequencies and damping over time."""
        return self._json("GET", _of(turbine, "modes"), query)

    def calibrate(self, turbine: str, **query: Any) -> Document:
        """Waits for the findings, which change nothing until they are adopted."""
        return self._finished(_of(turbine, "calibrations"), query)

    def calibration(self, turbine: str, calibration: str = "latest") -> Document:
        return self._json("GET", _of(turbine, "calibrations", calibration))

    def adopt_calibration(self, turbine: str, calibration: str = "latest") -> Document:
        return self._json("POST", _of(turbine, "calibrations", calibration, "adopt"))

    def alarms(self, **query: Any) -> Rows:
        return self._pages("/alarms", "alarms", "before", query)

    def acknowledge_alarm(self, alarm: int, note: str | None = None) -> Document:
        return self._json("POST", _path("alarms", str(alarm), "acknowledge"), {"note": note})

    def report(self, turbine: str | None = None, **query: Any) -> Document:
        """Orders a turbine's report, or else the fleet's, and waits for it."""
        return self._finished("/reports" if turbine is None else _of(turbine, "reports"), query)

    def report_pdf(self, report: Document) -> bytes:
        return self.request("GET", f"{report['path']}/pdf").content

    def _finished(self, path: str, query: dict[str, Any]) -> Document:
        job = self._json("POST", path, query)
        path += _path(job["id"])
        while job["status"] == "queued":
            job = self._json("GET", path, {"wait": _WAIT_S})
        if job["status"] == "failed":
            raise ServiceError(409, f"{path} has failed: {job.get('reason')}")
        return job

    def _pages(self, path: str, entries: str, cursor: str, query: dict[str, Any]) -> Rows:
        """`limit` counts the rows of all pages together."""
        limit = query.get("limit")
        found: list[Document] = []
        while limit is None or len(found) < limit:
            size = _PAGE_SIZE if limit is None else min(limit - len(found), _PAGE_SIZE)
            page = self._json("GET", path, query | {"limit": size})
            found += page[entries]
            if page[f"next_{cursor}"] is None:
                break
            query = query | {cursor: page[f"next_{cursor}"]}
        return flat_rows(found)


def _of(turbine: str, *below: str) -> str:
    return _path("turbines", turbine, *below)


def _path(*names: str) -> str:
    """An empty name or `..` would turn the request into one on the resource above."""
    for name in names:
        if not name.strip(".") or "/" in name:
            raise ValueError(f"{name!r} is not a name or an id")
    return "".join(f"/{quote(name, safe='')}" for name in names)
