"""A pooler and a faulty network of the tests' own, between Mudline and PostgreSQL."""

import os
import select
import shutil
import socket
import tempfile
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import pytest
from sqlalchemy import make_url

from tests.support.running import Process, wait_until
from tests.support.servers import free_port


def _over_tcp(url):
    target = make_url(url)
    if not target.host:
        pytest.skip("MUDLINE_TEST_DATABASE_URL names no TCP host")
    return target


class FreezingProxy:
    """After `freeze`, its open connections swallow everything; new ones work."""

    def __init__(self, url):
        target = _over_tcp(url)
        self._target = (target.host, target.port or 5432)
        self._listener = socket.create_server(("127.0.0.1", 0))
        proxied = target.set(host="127.0.0.1", port=self._listener.getsockname()[1])
        self.url = proxied.render_as_string(hide_password=False)
        self._peers, self._frozen, self._closed = {}, set(), False
        self._thread = threading.Thread(target=self._forward, daemon=True)
        self._thread.start()

    def freeze(self):
        self._frozen = set(self._peers)

    def close(self):
        self._closed = True
        self._thread.join()
        for each in (self._listener, *self._peers):
            each.close()

    def _forward(self):
        while not self._closed:
            for end in select.select([self._listener, *self._peers], [], [], 0.02)[0]:
                if end is self._listener:
                    client, server = end.accept()[0], socket.create_connection(self._target)
                    for each in (client, server):
                        each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self._peers |= {client: server, server: client}
                elif end in self._peers and not self._pass_on(end):
                    self._peers.pop(self._peers[end]).close()
                    self._peers.pop(end).close()

    def _pass_on(self, end):
        with suppress(OSError):
            data = end.recv(65536)
            if end not in self._frozen:
                self._peers[end].sendall(data)
            return bool(data)
        return False


@contextmanager
def pgbouncer(url):
    """In transaction mode, handing its server connections round, with the URL's schema."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
    if program is None:
        pytest.skip("there is no pgbouncer on the PATH")
    target, port = _over_tcp(url), free_port()
    with psycopg.connect(url) as connection:
        user, schema = connection.execute("SELECT current_user, current_schema()").fetchone()
    password = f"password={target.password}" if target.password else ""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        settings = Path(folder, "pgbouncer.ini")
        settings.write_text(
            f"[databases]\nmudline = host={target.host} port={target.port or 5432} {password} "
            f"dbname={target.database} user={user} connect_query='SET search_path={schema}'\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = any\npool_mode = transaction\nserver_round_robin = 1\n"
        )
        # It refuses to run as root.
        account = {"user": "nobody"} if os.geteuid() == 0 else {}
        pooler = Process([program, settings], Path(folder, "log"), cwd=folder, **account)
        pooler.url = f"postgresql://{user}@127.0.0.1:{port}/mudline"

        def answers():
            assert pooler.popen.poll() is None, pooler.log.read_text()
            with suppress(psycopg.OperationalError), psycopg.connect(pooler.url):
                return True

        try:
            wait_until(answers, "PgBouncer")
            yield pooler
        finally:
            pooler.kill()
