"""The PostgreSQL and Redis that tests may use, named by MUDLINE_TEST_* settings."""

import os
import socket
import uuid
from contextlib import contextmanager

import httpx
import psycopg
import pytest
from sqlalchemy import make_url


def configured(name, what):
    url = os.environ.get(name)
    if not url:
        pytest.skip(f"set {name} to run the tests on {what}")
    return url


def redis_url():
    return configured("MUDLINE_TEST_REDIS_URL", "Redis")


@contextmanager
def scratch_database():
    """A URL whose tables go into a new schema, which is dropped afterwards."""
    url = configured("MUDLINE_TEST_DATABASE_URL", "PostgreSQL")
    schema = f"mudline_test_{uuid.uuid4().hex}"
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(f"CREATE SCHEMA {schema}")
        try:
            scoped = make_url(url).update_query_dict({"options": f"-csearch_path={schema}"})
            yield scoped.render_as_string(hide_password=False)
        finally:
            connection.execute(f"DROP SCHEMA {schema} CASCADE")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def local_bucket(monkeypatch):
    """An S3 server on loopback with one bucket; gives the store's URL."""
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    server.start()
    endpoint = "http://{}:{}".format(*server.get_host_and_port())
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    # With keys given, the client never asks a metadata service for credentials.
    for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"):
        monkeypatch.setenv(name, "test")
    monkeypatch.setenv("AWS_ENDPOINT_URL", endpoint)
    monkeypatch.setenv("AWS_REGION", "us-east-1")
    try:
        httpx.put(f"{endpoint}/records", trust_env=False).raise_for_status()
        yield "s3://records/farm"
    finally:
        server.stop()
