"""The dashboard in headless Chromium, against the real app on a loopback port."""

import re
import shutil
import socket
import threading
from contextlib import closing, contextmanager

import numpy as np
import pytest
import uvicorn
from typer.testing import CliRunner

from mudline.api.app import create_app
from mudline.cli.main import build_app
from mudline.service.runtime.keys import create_key
from mudline.service.runtime.settings import Settings
from mudline.service.wiring import open_service
from tests.support.farm import lead, send_scada, with_follower
from tests.support.harness import Harness
from tests.support.records import as_parquet, record_columns

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

MARKUP = '<img src=x onerror="document.title=1"><script>alert(1)</script> &amp; <b>bold</b>'
PATIENCE_MS = 60_000


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("there is no chromium on the PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def app():
    return create_app(None, may_be_keyless=True)


@pytest.fixture(scope="module")
def address(app):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, lifespan="off"))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/"
        server.should_exit = True
        thread.join()


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    """A01 has a weld and ends on a rejected record, B02 is calmer, and C03 has no data."""
    with closing(open_service(Settings(data=tmp_path_factory.mktemp("farm")))) as service:
        farm = Harness(service)
        welds = [{"name": MARKUP[:28], "z_m": -27, "stress_concentration_factor": 2}]
        farm.define(description=MARKUP, simulated=True, fatigue={"welds": welds})
        farm.define("B02", bands="four-band", position={"easting_m": 400e3, "northing_m": 6e6})
        farm.define("C03", position={"easting_m": 401e3, "northing_m": 6.002e6})
        for step in range(3):
            farm.send(step, seed=3 + step, wind_speed=14, state="production")
        farm.send(0, turbine_id="B02")
        dead = {name: 0 * values for name, values in record_columns().items() if name != "time"}
        assert farm.post(as_parquet(record_columns() | dead), 3).status_code == 202
        farm.work()
        yield farm


@pytest.fixture
def visit(browser, app, address):
    """Opens a page, and fails on any console message or outside request that was not expected."""

    @contextmanager
    def visit(mudline, path="", width=1300, refusals=0):
        app.state.service = mudline.service
        with closing(browser.new_page(viewport={"width": width, "height": 900})) as page:
            page.set_default_timeout(PATIENCE_MS)
            messages, requests = [], []
            page.on("console", lambda message: messages.append(message.text))
            page.on("pageerror", lambda error: messages.append(str(error)))
            page.on("request", lambda request: requests.append(request.url))
            page.clock.install()
            page.goto(address + path)
            yield page
            assert not re.search(r"NaN|undefined|null|\[object", page.locator("main").inner_html())
            assert [text for text in messages if "Failed to load resource" not in text] == []
            assert refusals in (None, len(messages))
            assert all(url.removeprefix("blob:").startswith(address) for url in requests)

    return visit


def card(page, title):
    return page.get_by_role("region", name=title, exact=True)


def figure(page, label):
    return page.locator(".figures > div", has_text=label).locator("strong")


def as_number(text):
    digits = text.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹\u2212", "-0123456789-", ",+"))
    return float(digits.split()[0].replace("\u00d710", "e"))


def test_the_shell_is_public_and_under_a_strict_policy(embedded):
    create_key(embedded.service.database, "reader", "read", (), "test")
    page = embedded.client.get("/")
    policy = page.headers["Content-Security-Policy"]
    assert (page.status_code, "default-src 'none'" in policy, "unsafe" in policy) == (
        200,
        True,
        False,
    )
    assert (
        embedded.client.get("/", headers={"If-None-Match": page.headers["ETag"]}).status_code == 304
    )
    assert embedded.client.get("/static/assets.py").status_code == 404
    assert embedded.client.get("/turbines").status_code == 401


def test_an_empty_installation_shows_steps_that_work(visit, embedded, tmp_path):
    with visit(embedded) as page:
        expect(page.locator("h1")).to_have_text("Welcome to Mudline")
        definition, define, send = page.locator("pre").all_inner_texts()
        (tmp_path / "turbine.yaml").write_text(definition)
        simulate, post = send.splitlines()
        files = ("record.csv", "turbine.yaml")
        arguments = [tmp_path / word if word in files else word for word in simulate.split()[1:]]
        assert CliRunner().invoke(build_app(), list(map(str, arguments))).exit_code == 0
        assert embedded.client.put(define.split('"')[1], content=definition).status_code == 201
        record = (tmp_path / "record.csv").read_bytes()
        assert embedded.client.post(post.split('"')[1], content=record).status_code == 202
        embedded.work()
        page.clock.fast_forward(6000)
        expect(figure(page, "Records counted")).to_have_text("1")


def test_an_alarm_is_acknowledged_with_a_note(visit, farm):
    with visit(farm, "#/turbines/B02") as page:
        silence = card(page, "Alarms").locator("tr", has_text="silent")
        silence.get_by_label("Note").fill(MARKUP)
        silence.get_by_role("button", name="Acknowledge").click()
        expect(silence).to_contain_text(MARKUP)
        (alarm,) = farm.get("/alarms", state="acknowledged")["alarms"]
        assert (alarm["turbine"], alarm["note"]) == ("B02", MARKUP)


def test_the_fleet_is_ranked_with_its_alarms_and_markup_stays_text(visit, farm):
    with visit(farm) as page:
        ranking = card(page, "Ranking")
        expect(ranking.locator("tbody a")).to_have_text(["A01", "B02", "C03"])
        first = ranking.locator("tbody tr").first
        expect(first).to_contain_text(MARKUP)
        expect(ranking.locator(".badge", has_text="simulated")).to_have_count(1)
        shown = as_number(first.locator("td").nth(4).inner_text())
        assert shown == pytest.approx(farm.get("/turbines/A01/damage")["critical"]["damage"], 0.005)
        expect(card(page, "Alarms")).to_contain_text("The newest record was rejected")
        ranking.get_by_label("By").select_option("damage")
        expect(ranking.locator("tbody a").last).to_have_text("C03")
        assert page.locator("main").locator("img, script, b").count() == 0


def test_the_turbine_page_draws_the_services_figures(visit, farm):
    critical = farm.get("/turbines/A01/lifetime")["critical"]
    with visit(farm, "#/turbines/A01") as page:
        expect(page.locator(".subtitle")).to_have_text(MARKUP)
        expect(page.locator(".heading")).to_contain_text("Simulated data")
        life = as_number(figure(page, "Remaining life").inner_text())
        assert life == pytest.approx(critical["remaining_life_years"]["p50"], rel=0.05)
        assert as_number(figure(page, "Critical location").inner_text()) == critical["z_m"]
        expect(page.locator("svg[role=img]")).to_have_count(7)
        height = card(page, "Damage over height")
        expect(height.locator(".sensor")).to_have_count(3)
        expect(height).to_contain_text(re.compile("Sea level.*Mudline"))
        points = height.locator("polyline").get_attribute("points").split()
        drawn = np.array([point.split(",") for point in points], dtype=float).T
        sections = farm.get("/turbines/A01/damage")["sections"]
        assert np.corrcoef(drawn[0], [each["damage"] for each in sections])[0, 1] > 0.9999
        assert np.corrcoef(drawn[1], [each["z_m"] for each in sections])[0, 1] < -0.9999
        height.locator(".points.alarm circle").hover()
        expect(height.locator(".readout")).to_contain_text("Most damaged")
        height.get_by_label("Show").select_option("loads")
        expect(height).to_contain_text("Side-side")
        soil = farm.get("/turbines/A01/foundation")["soil_factor"]
        expect(card(page, "Foundation")).to_contain_text(f"soil factor {soil:.3g},")
        side_side_hz = farm.get("/turbines/A01/modes")["modes"][1]["frequency_hz"]
        row = page.get_by_role("row", name="First side-side").get_by_role("cell").nth(1)
        assert as_number(row.inner_text()) == pytest.approx(side_side_hz, rel=0.005)
        expect(card(page, "Data availability")).to_contain_text("75 % of the time")
        expect(card(page, "Sensors").locator("tbody tr")).to_have_count(6)
        worst = card(page, "Around the section").locator(".mark.alarm").first
        east, south = (float(worst.get_attribute(name)) for name in ("cx", "cy"))
        bearing = farm.get("/turbines/A01/damage")["critical"]["azimuth_deg"]
        assert np.degrees(np.arctan2(east, -south)) == pytest.approx(bearing)
        assert page.locator("main").locator("img, script, b").count() == 0


def test_a_followers_page_says_that_its_damage_is_inferred(visit, embedded):
    lead(with_follower(embedded), [0])
    send_scada(embedded, "F", [0, 1])
    embedded.work()
    with visit(embedded, "#/turbines/F") as page:
        expect(card(page, "Leaders")).to_contain_text("With a second leader")
        expect(card(page, "Inferred damage")).to_be_visible()
        expect(card(page, "Around the section")).to_contain_text("90 % interval")
        assert "Measured" not in page.locator("main").inner_text()


def test_records_show_histories_bands_and_flags(visit, farm):
    with visit(farm, "#/turbines/B02") as page:
        card(page, "Records").get_by_role("link").click()
        sensor = card(page, "Virtual sensor")
        expect(sensor.locator("polyline")).to_have_count(4)
        expect(sensor.locator("g.zone")).to_have_count(4)
        with page.expect_response(re.compile("preview.z_m=45")):
            sensor.get_by_label("At").select_option("45")
        page.evaluate("location.hash = '#/turbines/A01'")
        expect(page.locator("h1")).to_have_text("A01")
        card(page, "Records").get_by_label("Show").select_option("rejected")
        expect(card(page, "Records").get_by_role("link")).to_have_count(1)
        card(page, "Records").get_by_role("link").click()
        expect(page.locator("main")).to_contain_text("Left out of the totals")
        expect(card(page, "Quality flags")).to_contain_text("flat line")


def test_every_page_fits_a_phone(visit, farm):
    last_to_appear = {
        "#/turbines/C03": "pre",
        "#/turbines/A01": ".sensor",
        "#/": ".meter",
        "#/turbines/A01/records/20260101T000000Z": ".sensor",
    }
    with visit(farm, width=360) as page:
        for path, selector in last_to_appear.items():
            page.evaluate("path => location.hash = path", path)
            page.wait_for_selector(selector, state="attached")
            assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_map_has_north_up_and_leads_to_the_turbines(visit, farm):
    with visit(farm) as page:
        markers = card(page, "Map").locator("svg a")
        expect(markers).to_have_class([re.compile("used-"), "unknown"])
        south_west, north_east = (each.locator("rect").bounding_box() for each in markers.all())
        east, north = north_east["x"] - south_west["x"], south_west["y"] - north_east["y"]
        assert east > 0
        assert north == pytest.approx(2 * east, abs=2)
        markers.first.locator("rect").click()
        expect(page.locator("h1")).to_have_text("B02")


def test_a_refresh_keeps_the_readers_choice(visit, farm):
    with visit(farm, "#/turbines/B02") as page:
        height = card(page, "Damage over height")
        height.get_by_label("Show").select_option("annual")
        before = height.element_handle()
        page.clock.fast_forward(61_000)
        before.wait_for_element_state("hidden")
        expect(height).to_contain_text("Annual damage")


def test_a_turbine_that_is_being_reprocessed_is_marked(visit, embedded):
    embedded.define()
    embedded.send(0)
    embedded.work()
    embedded.define(fatigue={"curve": "dnv-2016/air/F"})
    with visit(embedded) as page:
        expect(card(page, "Ranking").locator(".badge", has_text="updating")).to_be_visible()
        card(page, "Ranking").get_by_role("link").click()
        expect(page.locator(".heading")).to_contain_text("updating")


def test_an_unknown_turbine_is_named(visit, farm):
    with visit(farm, "#/turbines/Z99", refusals=1) as page:
        expect(page.locator("main")).to_contain_text("there is no turbine 'Z99'")


def test_an_outage_marks_the_page_as_out_of_date(visit, embedded):
    with visit(embedded, refusals=None) as page:
        expect(page.locator("h1")).to_be_visible()
        page.context.set_offline(True)
        page.clock.fast_forward(6000)
        expect(page.get_by_role("alert")).to_contain_text("may be out of date")


def test_a_key_is_asked_for_used_for_downloads_and_forgotten(visit, embedded):
    embedded.define()
    embedded.client.post("/reports")
    embedded.work()
    secret = create_key(embedded.service.database, "reader", "read", (), "test")
    with visit(embedded, "#/turbines/A01", refusals=2) as page:
        page.get_by_role("textbox").fill("mistaken")
        page.keyboard.press("Enter")
        expect(page.locator(".notices")).to_contain_text("unknown or revoked")
        page.get_by_role("textbox").fill(f" {secret} ")
        page.keyboard.press("Enter")
        expect(card(page, "No record has been counted yet")).to_be_visible()
        page.get_by_role("button", name="New report").click()
        expect(card(page, "Reports")).to_contain_text("this needs admin")
        page.get_by_role("link", name="Fleet").first.click()
        with page.expect_download() as download:
            page.get_by_role("button", name="PDF").click()
        assert download.value.path().read_bytes().startswith(b"%PDF")
        page.get_by_role("button", name="Forget key").click()
        expect(card(page, "Enter an API key")).to_be_visible()
        assert page.evaluate("sessionStorage.length + localStorage.length") == 0


@pytest.mark.drill
def test_the_api_page_runs_its_examples_with_no_internet(browser, app, address, embedded):
    app.state.service = embedded.service
    with closing(browser.new_page()) as page:
        outside = []
        page.on("request", lambda r: r.url.startswith((address, "data:")) or outside.append(r.url))
        page.goto(f"{address}docs")
        for summary, status in (("Define or change a turbine", "201"), ("Send a record", "202")):
            route = page.locator(".opblock", has_text=summary)
            route.get_by_text(summary).click()
            route.get_by_role("button", name="Try it out").click()
            route.get_by_role("button", name="Execute").click()
            answer = route.locator(".live-responses-table tbody .response-col_status")
            expect(answer).to_have_text(status)
    assert outside == []
