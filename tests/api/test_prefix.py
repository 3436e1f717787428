"""The service under a path prefix: behind a real nginx, with the manual's configuration."""

import shutil
from contextlib import ExitStack, closing

import httpx
import pytest
from fastapi.testclient import TestClient

from mudline import Client
from mudline.api.examples import RECORD_CSV
from mudline.api.prefix import UnderPrefix
from mudline.service.runtime.settings import Settings
from mudline.service.wiring import open_service
from tests.api.test_dashboard import address, app, browser, expect  # noqa: F401
from tests.support.harness import _app
from tests.support.records import TURBINE
from tests.support.running import ROOT, Process, wait_until
from tests.support.servers import free_port

NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@pytest.fixture
def proxied(app, address, tmp_path):  # noqa: F811
    if NGINX is None:
        pytest.skip("there is no nginx on the PATH")
    block = (ROOT / "docs" / "client.md").read_text("utf-8").split("```nginx")[1].split("```")[0]
    block, port = block.replace("http://127.0.0.1:8000/", address), free_port()
    (tmp_path / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {} http { access_log off;"
        + "".join(f"{name}_temp_path {name};" for name in TEMPORARY)
        + f"server {{ listen 127.0.0.1:{port}; {block} }} }}"
    )
    url = f"http://127.0.0.1:{port}/mudline"
    with ExitStack() as stack:
        app.state.service = stack.enter_context(
            closing(open_service(Settings(data=tmp_path / "d")))
        )
        nginx = Process(
            [NGINX, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"], tmp_path / "log"
        )
        stack.callback(nginx.kill)

        def answers():
            assert nginx.popen.poll() is None, nginx.log.read_text()
            return httpx.get(f"{url}/healthz", trust_env=False).is_success

        wait_until(answers, "nginx")
        yield url


def test_behind_nginx(proxied, browser):  # noqa: F811
    with Client(proxied) as client:
        client.put_turbine("A01", TURBINE)
        query = {"start": "2026-01-01T00:00Z"}
        sent = client.request("POST", "/turbines/A01/records", query, content=RECORD_CSV)
    assert sent.headers["Location"] == "/mudline/turbines/A01/records/20260101T000000Z"
    moved = httpx.get(f"{proxied}/turbines/", trust_env=False)
    assert moved.headers["Location"] == f"{proxied}/turbines"

    with browser.new_context() as context:
        page, answers = context.new_page(), []
        page.on("response", answers.append)
        page.goto(proxied)
        expect(page.get_by_role("link", name="A01").first).to_be_visible()
        page.get_by_role("link", name="API", exact=True).click()
        page.locator("[data-path='/healthz']").click()
        page.get_by_role("button", name="Try it out").click()
        with page.expect_response(f"{proxied}/healthz"):
            page.get_by_role("button", name="Execute").click()
    assert [a.url for a in answers if a.status >= 400 or not a.url.startswith(proxied)] == []


@pytest.mark.parametrize("path", ["/a/b/docs", "/docs"], ids=["left on", "taken off"])
def test_a_stated_prefix(path):
    page = TestClient(UnderPrefix(_app(), "/a/b")).get(path).text
    assert "'/a/b/openapi.json'" in page


def test_a_forwarded_prefix_is_a_plain_path_and_only_for_its_request(embedded):
    for prefix in ("//elsewhere.example", "/a'<b>", "/..", "a"):
        assert (
            embedded.client.get("/docs", headers={"X-Forwarded-Prefix": prefix}).status_code == 400
        )
    document = embedded.client.get("/openapi.json", headers={"X-Forwarded-Prefix": "/a/"}).json()
    assert document["servers"] == [{"url": "/a"}]
    assert "servers" not in embedded.get("/openapi.json")
