import copy
import json

import pytest

from tests.support.examples import example_requests, send_example
from tests.support.openapi_changes import COMMITTED, breaking_changes, current_document
from tests.support.receivers import mail_server, mail_settings


@pytest.fixture(scope="module")
def document():
    return current_document()


def test_the_committed_document_is_current_and_nothing_in_it_is_broken(document):
    committed = json.loads(COMMITTED.read_text("utf-8"))
    assert list(breaking_changes(committed, document)) == []
    assert committed == document, "run `python -m tests.support.openapi_changes`"


def schema(document, name):
    return document["components"]["schemas"][name]


def post_record(document):
    return document["paths"]["/turbines/{turbine_id}/records"]["post"]


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (lambda d: d["paths"].pop("/healthz"), "GET /healthz: removed"),
        (lambda d: schema(d, "SpotDamage")["properties"].pop("damage"), ".damage: removed"),
        (lambda d: schema(d, "Damage")["properties"]["records"].update(type="string"), "type"),
        (lambda d: schema(d, "Turbine")["required"].append("site"), "site: now required"),
        (lambda d: schema(d, "Sensor")["properties"]["kind"]["enum"].pop(), "fewer values"),
        (lambda d: schema(d, "Sensor")["properties"]["gain"].update(default=2), "default"),
        (lambda d: post_record(d)["parameters"].pop(), "removed"),
        (lambda d: post_record(d)["responses"].pop("202"), "202 application/json: removed"),
    ],
)
def test_a_breaking_change_is_found(document, change, finding):
    changed = copy.deepcopy(document)
    change(changed)
    assert any(finding in each for each in breaking_changes(document, changed))


def test_an_addition_breaks_nothing(document):
    changed = copy.deepcopy(document)
    for name in ("Damage", "Turbine"):
        schema(changed, name)["properties"]["new"] = {"type": "string"}
    assert list(breaking_changes(document, changed)) == []


def test_every_routes_example_works(mudline, document):
    failures = {}
    with mail_server() as mailbox:
        mail_settings(mudline, f"smtp://127.0.0.1:{mailbox.port}")
        for request in example_requests(document):
            response = send_example(mudline, request)
            if not response.is_success:
                failures[request["method"], request["url"]] = response.text
    assert failures == {}
    assert mudline.get("/audit")["entries"][0]["action"] == "purge"
