"""Who may call what. Unless a route says otherwise, GET needs a read key and the rest admin."""

import ipaddress
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

from fastapi import Depends, HTTPException, Request
from fastapi.security import APIKeyHeader, HTTPAuthorizationCredentials, HTTPBearer

from mudline.api.parameters import ServiceDep
from mudline.service.runtime.keys import ApiKey, find_key, keys_were_created

# "ingest" admits the keys that feed the path's turbine; on a GET, read keys too.
Need = Literal["public", "ingest", "read", "admin"]

API_PAGE = "/docs"
_NEED = "x-access"
_KEYLESS = ApiKey(name="local (no key)", role="admin")
_bearer = HTTPBearer(auto_error=False, description="A key from `mudline keys create`")
_header = APIKeyHeader(name="X-API-Key", auto_error=False)


def needs(need: Need) -> dict[str, Any]:
    """For a route's `openapi_extra`."""
    return {_NEED: need, **({"security": [{}]} if need == "public" else {})}


def is_public(request: Request) -> bool:
    return _need(request) == "public"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def authorise(
    request: Request,
    service: ServiceDep,
    bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
    header: Annotated[str | None, Depends(_header)],
) -> ApiKey | None:
    need = _need(request)
    if need == "public":
        return None
    secret = bearer.credentials if bearer else header
    key = find_key(service.database, secret) if secret else None
    if key is None:
        if not request.app.state.may_be_keyless or keys_were_created(service.database):
            detail = "the API key is unknown or revoked" if secret else "an API key is needed"
            raise HTTPException(
                401, f"{detail}: send `Authorization: Bearer KEY`", {"WWW-Authenticate": "Bearer"}
            )
        _refuse_other_origins(request)
        key = _KEYLESS
    request.state.actor = key.name
    _check_role(request, key, need)
    return key


async def _caller(key: Annotated[ApiKey, Depends(authorise)]) -> ApiKey:
    return key


Caller = Annotated[ApiKey, Depends(_caller)]


def _need(request: Request) -> str:
    route = request.scope["route"]
    # A browser sends no key, and the page itself asks for one. Its library makes this route.
    if route.path == API_PAGE:
        return "public"
    default = "read" if request.method == "GET" else "admin"
    return str((route.openapi_extra or {}).get(_NEED, default))


def _check_role(request: Request, key: ApiKey, need: str) -> None:
    reading = need == "read" or (need == "ingest" and request.method == "GET")
    if key.role == "admin" or (key.role == "read" and reading):
        return
    if key.role == "ingest" and need == "ingest":
        # A route with no turbine in its path asks `may_feed` for each one that it touches.
        turbine_id = request.path_params.get("turbine_id")
        if turbine_id is None or key.may_feed(turbine_id):
            return
        raise HTTPException(403, f"the key {key.name!r} is not for turbine {turbine_id[:80]!r}")
    raise HTTPException(403, f"the key {key.name!r} has the role {key.role}; this needs {need}")


def _refuse_other_origins(request: Request) -> None:
    """With no key, only the browser's own headers tell this machine's user from a web page."""
    headers = request.headers
    host = headers.get("host", "localhost")
    try:
        # A page can point its own domain at 127.0.0.1, and is then of the same origin.
        local = is_loopback(urlsplit(f"//{host}").hostname or "")
    except ValueError:
        local = False
    if not local:
        raise HTTPException(403, "with no API key, the service answers only as localhost")
    follows_link = request.method == "GET" and headers.get("sec-fetch-dest") == "document"
    other_site = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
    other_origin = headers.get("origin", f"http://{host}") != f"http://{host}"
    if other_origin or (other_site and not follows_link):
        raise HTTPException(403, "with no API key, pages from another origin are refused")
