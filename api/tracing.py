"""A request id and one log line for every request, and an answer for unexpected errors."""

import logging
import re
import uuid
from time import perf_counter

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from mudline.api.problems import problem
from mudline.service.runtime import logs

_USABLE_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
_log = logging.getLogger("api.requests")


class Tracing:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        offered = Headers(scope=scope).get("x-request-id", "")
        request_id = offered if _USABLE_ID.fullmatch(offered) else uuid.uuid4().hex
        token, started, status = logs.request_id.set(request_id), perf_counter(), None

        async def send_traced(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = MutableHeaders(scope=message)
                headers["X-Request-Id"] = request_id
                headers["X-Content-Type-Options"] = "nosniff"
            await send(message)

        try:
            await self._app(scope, receive, send_traced)
        except Exception:
            _log.exception("unexpected error")
            if status is None:
                answer = problem(500, "an unexpected error; the log has it under this request id")
                await answer(scope, receive, send_traced)
        finally:
            fields = {
                "method": scope["method"],
                "path": scope["path"],
                "status": status,
                "duration_ms": round((perf_counter() - started) * 1000, 1),
                "key": scope.get("state", {}).get("actor"),
            }
            _log.info("request", extra={"fields": fields})
            logs.request_id.reset(token)
