import pytest
from fastapi.testclient import TestClient
from sqlalchemy import select

from mudline.api.app import create_app
from mudline.api.examples import TURBINE
from mudline.service.runtime.keys import create_key, revoke_key
from mudline.service.runtime.tables import api_keys
from tests.support.problems import refusal
from tests.support.records import record_file

POST_A01 = "/turbines/A01/records?start=2026-01-01"


def key_for(mudline, role, turbines=()):
    secret = create_key(mudline.service.database, f"the-{role}", role, turbines, "a test")
    return {"Authorization": f"Bearer {secret}"}


def test_each_role_may_do_its_part_and_no_more(mudline):
    for turbine_id in ("A01", "B01"):
        mudline.define(turbine_id)
    keys = [
        {},
        key_for(mudline, "ingest", ["A01"]),
        key_for(mudline, "read"),
        key_for(mudline, "admin"),
    ]
    record = "/turbines/A01/records/20260101T000000Z"
    for method, path, body, expected in [
        ("GET", "/healthz", {}, [200, 200, 200, 200]),
        ("GET", "/readyz", {}, [200, 200, 200, 200]),
        ("GET", "/docs", {}, [200, 200, 200, 200]),
        ("GET", "/metrics", {}, [401, 403, 200, 200]),
        ("GET", "/turbines/A01/damage", {}, [401, 403, 200, 200]),
        ("POST", POST_A01, {"content": record_file()}, [401, 202, 403, 200]),
        ("POST", POST_A01.replace("A01", "B01"), {"content": record_file()}, [401, 403, 403, 202]),
        ("GET", record, {}, [401, 200, 200, 200]),
        ("GET", record.replace("A01", "B01"), {}, [401, 403, 200, 200]),
        ("PUT", "/turbines/C01", {"json": TURBINE}, [401, 403, 403, 201]),
        ("DELETE", record, {}, [401, 403, 403, 204]),
    ]:
        answers = [mudline.client.request(method, path, headers=key, **body) for key in keys]
        assert [answer.status_code for answer in answers] == expected, path
    newest = mudline.client.get("/audit", headers=keys[2]).json()["entries"][:2]
    assert [(entry["actor"], entry["action"]) for entry in newest] == [
        ("the-admin", "withdraw"),
        ("the-admin", "create"),
    ]


def test_only_the_known_routes_answer_without_a_key(embedded):
    key_for(embedded, "admin")
    open_paths = {
        path
        for path, operations in embedded.get("/openapi.json")["paths"].items()
        for method in operations
        if embedded.client.request(method, path.replace("{", "").replace("}", "")).status_code
        != 401
    }
    assert open_paths == {"/healthz", "/readyz"}


def test_keys_are_stored_hashed_and_revoking_the_last_keeps_the_door_shut(embedded):
    key = key_for(embedded, "admin")
    secret = key["Authorization"].split()[1]
    with embedded.service.database.read() as connection:
        assert secret not in str(connection.execute(select(api_keys)).all())
    assert embedded.client.get("/turbines", headers={"X-API-Key": secret}).status_code == 200
    revoke_key(embedded.service.database, "the-admin", "a test")
    assert "revoked" in refusal(embedded.client.get("/turbines", headers=key), 401)
    refusal(embedded.client.get("/turbines"), 401)


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://elsewhere.example"},
        {"Origin": "http://localhost:3000"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
        {"Host": "rebound.example", "Origin": "http://rebound.example"},
    ],
)
def test_without_keys_another_origin_cannot_drive_the_service(embedded, headers):
    embedded.define()
    refusal(embedded.client.post(POST_A01, content=record_file(), headers=headers), 403)
    assert embedded.get("/turbines/A01/records")["records"] == []


def test_without_keys_the_services_own_pages_work(embedded):
    own = {"Origin": "http://localhost", "Sec-Fetch-Site": "same-origin"}
    assert embedded.client.put("/turbines/A01", json=TURBINE, headers=own).status_code == 201


def test_a_server_beyond_loopback_is_never_keyless(embedded):
    client = TestClient(create_app(embedded.service), base_url="http://localhost")
    refusal(client.get("/turbines"), 401)
