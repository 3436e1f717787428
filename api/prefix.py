"""Serving under a path prefix, such as https://example.com/mudline/, behind a proxy."""

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from mudline.api.problems import problem
from mudline.models.errors import InvalidInputError

# It is written into the API page and into Location, so it can hold neither markup nor a host.
_PREFIX = re.compile(r"(?:/[A-Za-z0-9_~-][A-Za-z0-9._~-]{0,63}){0,8}")


def checked_prefix(text: str, source: str) -> str:
    prefix = text.removesuffix("/")
    if not _PREFIX.fullmatch(prefix):
        raise InvalidInputError(f"{source} must be a path such as /mudline, not {text[:80]!r}")
    return prefix


class UnderPrefix:
    """The prefix is the stated one, or else the proxy's `X-Forwarded-Prefix`.

    The proxy may take it off the request's path or leave it there.
    """

    def __init__(self, app: ASGIApp, stated: str) -> None:
        self._app, self._stated = app, stated

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        prefix = ""
        if scope["type"] == "http":
            forwarded = Headers(scope=scope).get("x-forwarded-prefix", "")
            try:
                prefix = self._stated or checked_prefix(forwarded, "X-Forwarded-Prefix")
            except InvalidInputError as error:
                await problem(400, str(error))(scope, receive, send)
                return
        if not prefix:
            await self._app(scope, receive, send)
            return

        async def send_prefixed(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if headers.get("location", "").startswith("/"):
                    headers["Location"] = prefix + headers["location"]
            await send(message)

        scope["root_path"] = prefix
        if not f"{scope['path']}/".startswith(f"{prefix}/"):
            scope["path"] = prefix + scope["path"]
        await self._app(scope, receive, send_prefixed)
