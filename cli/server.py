"""Wiring the API to the workers, and running both until a signal stops them."""

import os
import signal
import socket
import threading
from collections.abc import Callable
from contextlib import ExitStack, closing

import uvicorn

from mudline.api.access import is_loopback
from mudline.api.app import create_app
from mudline.api.prefix import checked_prefix
from mudline.models.errors import InvalidInputError
from mudline.service.runtime.context import Service
from mudline.service.runtime.keys import keys_were_created
from mudline.service.runtime.logs import configure_logs
from mudline.service.runtime.settings import Settings
from mudline.service.wiring import open_service
from mudline.workers.pool import GRACE_S, WorkerPool, default_size


def serve(
    settings: Settings,
    host: str,
    port: int,
    workers: int | None = None,
    on_listening: Callable[[str], None] = lambda address: None,
    root_path: str = "",
) -> None:
    """`on_listening` gets the base address, on a thread of its own, so it may call the service."""
    root_path = checked_prefix(root_path, "--root-path")
    configure_logs(settings.log_level)
    if workers is None:
        workers = 0 if settings.redis_url else default_size()
    with ExitStack() as stack:
        service = stack.enter_context(closing(open_service(settings, patience_s=60)))
        if not is_loopback(host) and not keys_were_created(service.database):
            raise InvalidInputError(
                f"--host {host} is reachable from other machines, so it needs an API key; "
                "make one with `mudline keys create NAME --role admin`"
            )
        listener = stack.enter_context(_listen(host, port))
        server: uvicorn.Server
        app = create_app(service, is_loopback(host), lambda: server.should_exit, root_path)
        server = uvicorn.Server(
            uvicorn.Config(
                app, log_config=None, access_log=False, timeout_graceful_shutdown=GRACE_S
            )
        )
        # Uvicorn raises the signal again once it has stopped; the workers must still wind down.
        for stop_signal in (signal.SIGTERM, signal.SIGINT):
            signal.signal(stop_signal, server.handle_exit)
        pool = stack.enter_context(WorkerPool(service, workers))
        _connect_doorbell(service, pool)
        shown_host = f"[{host}]" if ":" in host else host
        address = f"http://{shown_host}:{listener.getsockname()[1]}{root_path}"
        threading.Thread(target=on_listening, args=(address,), daemon=True).start()
        server.run(sockets=[listener])


def _connect_doorbell(service: Service, pool: WorkerPool) -> None:
    service.wake = pool.wake
    if service.settings.redis_url:
        from mudline.workers.broker import Announcer

        service.wake = Announcer(service.settings.redis_url).announce


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise InvalidInputError(
            f"cannot listen on {host} port {port} ({os.strerror(error.errno or 0)}); "
            "choose another with --port or --host"
        ) from None
    # Accepted sockets inherit it; without it a small reply can wait 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
