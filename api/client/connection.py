"""Requests to the service: the key, the query, refusals and retries."""

import logging
import random
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, date, datetime
from email.utils import parsedate_to_datetime
from time import sleep
from typing import Any, Self

import httpx

_CONNECT_TIMEOUT_S = 10
_LONGEST_BACKOFF_S = 30
_LONGEST_RETRY_AFTER_S = 900
_BACKLOG_PATIENCE_S = 3600
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
_log = logging.getLogger("mudline.client")


class ServiceError(Exception):
    """A refusal or a failure. `status` is the HTTP status, or None if no answer came."""

    def __init__(self, status: int | None, detail: str) -> None:
        super().__init__(status, detail)
        self.status, self.detail = status, detail

    def __str__(self) -> str:
        return self.detail if self.status is None else f"{self.status}: {self.detail}"

    @property
    def may_pass(self) -> bool:
        """Whether the same request could succeed later."""
        return self.status is None or self.status >= 500 or self.status in (408, 429)


class Connection:
    def __init__(
        self,
        url: str,
        key: str | None = None,
        *,
        timeout_s: float | None = 120,
        retries: int = 2,
        on_retry: Callable[[str], None] = _log.warning,
        http: httpx.Client | None = None,
    ) -> None:
        """`url` may hold a proxy's prefix and password. `http` brings settings of your own."""
        key = (key or "").strip()
        if not (key.isascii() and key.isprintable()):
            raise ValueError("the API key holds characters that no key has")
        try:
            address = httpx.URL(url)
        except httpx.InvalidURL as error:
            raise ValueError(f"the service's address is not valid: {error}") from None
        if address.scheme not in ("http", "https") or not address.host:
            raise ValueError("the service's address must start with http:// or https://")
        # Without the password, so that it can be shown and kept.
        self.url = str(address.copy_with(userinfo=b"", query=None, fragment=None)).rstrip("/")
        self._login = {"auth": (address.username, address.password)} if address.username else {}
        self._headers = {"X-API-Key": key} if key else {}
        self._timeout_s, self._retries, self._on_retry = timeout_s, retries, on_retry
        # A proxy from the environment cannot reach this machine's own ports.
        direct = {f"all://{address.netloc.decode()}": None} if address.host in _THIS_MACHINE else {}
        self._http = http or httpx.Client(mounts=direct)
        self._owns_http = http is None

    def close(self) -> None:
        if self._owns_http:
            self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def request(
        self,
        method: str,
        path: str,
        query: Mapping[str, Any] | None = None,
        *,
        repeatable: bool | None = None,
        **body: Any,
    ) -> httpx.Response:
        """Any route. `body` is httpx's `json`, `content` or `files`.

        A request that failed is sent again if it is `repeatable`, as GET and PUT are by default.
        """
        given = {name: value for name, value in (query or {}).items() if value is not None}
        params = {name.rstrip("_"): _in_query(value) for name, value in given.items()}
        if repeatable is None:
            repeatable = method in ("GET", "PUT")
        read_s = self._timeout_s and self._timeout_s + float(params.get("wait", 0))
        timeout = httpx.Timeout(read_s, connect=_CONNECT_TIMEOUT_S)
        settings = {"headers": self._headers, "timeout": timeout, **self._login, **body}
        url = f"{self.url}/{path.lstrip('/')}"
        failures, backlog_wait_s = 0, 0.0
        while True:
            try:
                response = self._http.request(method, url, params=params or None, **settings)
            except httpx.RequestError as cause:
                reason = str(cause) or type(cause).__name__
                error, asked_s = ServiceError(None, f"no answer from {self.url}: {reason}"), None
            else:
                if response.is_success:
                    return response
                error, asked_s = _refusal(response), _retry_after_s(response)
            pause_s = asked_s or min(2**failures, _LONGEST_BACKOFF_S) * random.uniform(0.7, 1)
            if not (repeatable and error.may_pass):
                raise error
            # A full backlog is what catching up looks like, so it does not use up the retries.
            if error.status == 429 and backlog_wait_s < _BACKLOG_PATIENCE_S:
                backlog_wait_s += max(pause_s, 1)
            elif (failures := failures + 1) > self._retries:
                raise error
            self._on_retry(f"{error}; trying again in {pause_s:.0f} s")
            sleep(pause_s)

    def _json(
        self, method: str, path: str, query: Mapping[str, Any] | None = None, **body: Any
    ) -> dict[str, Any]:
        response = self.request(method, path, query, **body)
        with suppress(ValueError):
            if isinstance(document := response.json(), dict):
                return document
        raise self._not_mudline(response.status_code)

    def _not_mudline(self, status: int) -> ServiceError:
        """A proxy's login page also answers 200, and must not pass for an acknowledgement."""
        return ServiceError(status, f"{self.url} does not answer as Mudline does")


def _in_query(value: Any) -> Any:
    return value.isoformat() if isinstance(value, date) else value


def _refusal(response: httpx.Response) -> ServiceError:
    with suppress(ValueError, KeyError, TypeError):
        return ServiceError(response.status_code, str(response.json()["detail"]))
    return ServiceError(response.status_code, response.reason_phrase)


def _retry_after_s(response: httpx.Response) -> float | None:
    header = response.headers.get("retry-after", "")
    with suppress(ValueError, TypeError):
        if header.isdigit():
            seconds = float(header)
        else:
            seconds = (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
        return min(max(seconds, 0.1), _LONGEST_RETRY_AFTER_S)
    return None
