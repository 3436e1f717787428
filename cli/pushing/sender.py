"""Sending one record, for as long as it takes."""

import random
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

import httpx

from mudline.models.errors import InvalidInputError
from mudline.service.runtime.errors import UnavailableError

_LONGEST_BACKOFF_S = 30
_LONGEST_RETRY_AFTER_S = 900
_BACKLOG_PATIENCE_S = 3600
_REFUSES_THE_FILE = (400, 409, 413, 422)


class RefusedError(Exception):
    """This file cannot be taken; the others may."""


@dataclass(frozen=True)
class Sender:
    client: httpx.Client
    address: str
    retries: int
    warn: Callable[[str], None]
    sleep: Callable[[float], None] = time.sleep

    def send(self, payload: bytes, query: dict[str, Any]) -> bool:
        """Whether the record was new. Repeating is safe: the service counts a record once."""
        failures, backlog_wait_s = 0, 0.0
        while True:
            try:
                response = self.client.post(self.address, params=query, content=payload)
            except httpx.RequestError as error:
                status, cause, asked_s = 0, str(error) or type(error).__name__, None
            else:
                if response.status_code in (200, 202):
                    return _is_new(response)
                status, cause = response.status_code, _describe(response)
                asked_s = _retry_after_s(response)
            if status in _REFUSES_THE_FILE:
                raise RefusedError(cause)
            if 0 < status < 500 and status not in (408, 429):
                raise InvalidInputError(f"{self.address} answered {cause}")
            pause_s = asked_s or min(2**failures, _LONGEST_BACKOFF_S) * random.uniform(0.7, 1)
            # A full backlog is what catching up looks like, so it does not use up the retries.
            if status == 429 and backlog_wait_s < _BACKLOG_PATIENCE_S:
                backlog_wait_s += max(pause_s, 1)
            elif (failures := failures + 1) > self.retries:
                if status == 500:
                    raise RefusedError(cause)
                raise UnavailableError(f"{self.address}: {cause}; run the command again to resume")
            self.warn(f"{cause}; trying again in {pause_s:.0f} s")
            self.sleep(pause_s)


def _is_new(response: httpx.Response) -> bool:
    """A proxy's login page also answers 200, and must not pass for an acknowledgement."""
    with suppress(ValueError, KeyError, TypeError):
        return bool(response.json()["is_new"])
    raise InvalidInputError(f"{response.url.copy_with(query=None)} does not answer as Mudline does")


def _describe(response: httpx.Response) -> str:
    with suppress(ValueError, KeyError, TypeError):
        return f"{response.status_code}: {response.json()['detail']}"
    return f"{response.status_code}: {response.reason_phrase}"


def _retry_after_s(response: httpx.Response) -> float | None:
    header = response.headers.get("retry-after", "")
    with suppress(ValueError, TypeError):
        if header.isdigit():
            seconds = float(header)
        else:
            seconds = (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
        return min(max(seconds, 0.1), _LONGEST_RETRY_AFTER_S)
    return None
