"""Calling a webhook, signed as the Standard Webhooks specification describes."""

import base64
import hmac
import secrets
from typing import Any, Literal

import httpx
import orjson
from pydantic import BaseModel

from mudline.models.errors import InvalidInputError
from mudline.service.runtime.settings import Settings
from mudline.service.runtime.times import now

# Where the stored body of a schedule or a recipient holds its secret.
SECRET = "webhook_secret"
LOOPBACK_HOSTS = ("localhost", "127.0.0.1", "::1")

_SECRET_PREFIX = "whsec_"
_TIMEOUT_S = 10.0


class Delivery(BaseModel):
    status: Literal["pending", "delivered", "failed"]
    attempts: int = 0
    last_error: str | None = None


def secret_for(
    before: dict[str, Any], address: str | None, rotate: bool
) -> tuple[str | None, bool]:
    """The secret, and whether it is new. It lasts until the address changes or it is rotated."""
    if address is None:
        return None, False
    if before.get("webhook_url") == address and not rotate:
        return before[SECRET], False
    return _SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode(), True


def _signature(secret: str, message_id: str, timestamp: int, body: bytes) -> str:
    key = base64.b64decode(secret.removeprefix(_SECRET_PREFIX))
    digest = hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")
    return f"v1,{base64.b64encode(digest).decode()}"


def check_address(address: str, settings: Settings) -> httpx.URL:
    try:
        url = httpx.URL(address)
        is_usable = (
            url.scheme in ("http", "https") and bool(url.host) and 0 < (url.port or 1) < 65536
        )
    except (httpx.InvalidURL, ValueError):
        is_usable = False
    if not is_usable or url.userinfo:
        raise InvalidInputError("webhook_url: give an http(s):// address with no user or password")
    if url.host not in (host.strip().lower() for host in settings.webhook_hosts.split(",")):
        raise InvalidInputError(
            f"webhook_url: the host {url.host[:80]!r} is not in MUDLINE_WEBHOOK_HOSTS; add it there"
        )
    return url


def post_event(url: httpx.URL, secret: str, message_id: str, event: dict[str, Any]) -> str | None:
    """What went wrong, if anything. The answer's body is never read, and no redirect followed."""
    body, timestamp = orjson.dumps(event), int(now().timestamp())
    headers = {
        "content-type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": _signature(secret, message_id, timestamp, body),
    }
    try:
        with httpx.stream(
            "POST",
            url,
            content=body,
            headers=headers,
            timeout=_TIMEOUT_S,
            follow_redirects=False,
            trust_env=url.host not in LOOPBACK_HOSTS,
        ) as response:
            return None if response.is_success else f"the receiver answered {response.status_code}"
    except httpx.HTTPError as error:
        return f"the receiver could not be reached ({type(error).__name__})"
