import re
import shutil
import subprocess
from contextlib import closing
from dataclasses import replace

import pytest

from mudline.service.publishing.reports.phrases import probability
from mudline.service.runtime.settings import Settings
from mudline.service.wiring import HANDLERS, open_service
from tests.support.harness import Harness

MARKUP = '<script>alert(1)</script> #panic("x") $x^2$ *bold* {{ 7*7 }} \\u{41} @ref'
WELD = "<i>$\\door$</i>"


def make(mudline, path):
    response = mudline.client.post(path)
    assert response.status_code == 202, response.text
    mudline.work()
    report = mudline.get(response.headers["Location"], wait=1)
    assert report["status"] == "done", report["reason"]
    return report


def pdf_pages(mudline, report):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext (poppler-utils) is not installed")
    pdf = mudline.client.get(f"{report['path']}/pdf").content
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True)
    return [" ".join(page.split()) for page in text.stdout.decode().split("\f")]


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    """A01 has a weld and a finished report, A02 a record with no conditions, A03 no record."""
    settings = Settings(data=tmp_path_factory.mktemp("farm"), database_url=None, store_url=None)
    with closing(open_service(settings)) as service:
        mudline = Harness(service)
        weld = {"name": WELD, "z_m": 20, "stress_concentration_factor": 4, "design_damage": 0.5}
        mudline.define(description=MARKUP, commissioned="2025-12-01", fatigue={"welds": [weld]})
        mudline.define("A02", simulated=True)
        mudline.define("A03")
        mudline.send(0, seed=1, wind_speed=8.5, state="production")
        mudline.send(0, turbine_id="A02")
        mudline.work()
        yield mudline, make(mudline, "/turbines/A01/reports")


def test_the_first_page_gives_the_verdict_and_keeps_markup_as_text(farm):
    mudline, report = farm
    critical = mudline.get("/turbines/A01/lifetime")["critical"]
    first, *rest = pdf_pages(mudline, report)
    life = f"{critical['remaining_life_years']['p50']:.1f} years"
    for words in (MARKUP, WELD, "z = 20 m", life, "Data coverage", "Too little data"):
        assert words in first
    assert first.index("Life extension") < first.index("Alarm since") < first.index("Warnings")
    for words in ("Actual over design", "design fatigue factor is the default", "splash zone"):
        assert words in first
    everything = " ".join([first, *rest])
    assert "Welds against the design" in everything and "The foundation" in everything
    assert not re.search(r"\de-\d", everything.replace(report["id"], ""))
    for words in ("Figure 7", "Method", "iea-15mw, revision 1", "log-normal"):
        assert words in " ".join(rest)


def test_the_json_and_the_summary_hold_the_forecast(farm):
    mudline, report = farm
    content, lifetime = mudline.get(f"{report['path']}/json"), mudline.get("/turbines/A01/lifetime")
    assert content["lifetime"] == lifetime
    assert report["summary"]["critical"] == lifetime["critical"]
    assert mudline.get("/turbines/A01/reports/latest") == report


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.72, "72 %"), (0.0056, "0.56 %"), (2.3e-5, "1 in 43,000"), (1, "over 99 %")],
)
def test_a_probability_reads_plainly(value, text):
    assert probability(value).replace("\xa0", " ") == text


def test_the_html_shows_its_plots_in_a_browser_and_runs_nothing(farm):
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or pytest.skip("chromium is not installed")
    mudline, report = farm
    served = mudline.client.get(f"{report['path']}/html")
    assert "default-src 'none'" in served.headers["content-security-policy"]
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium).new_page()
        complaints = []
        page.on("console", lambda message: complaints.append(message.text))
        page.set_content(served.text)
        text = page.inner_text("body")
        assert MARKUP in text and WELD in text
        assert page.locator("script, i").count() == 0
        widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == 7 and all(widths) and complaints == []


def test_the_fleet_is_ranked_by_remaining_life(farm):
    mudline, _ = farm
    report = make(mudline, "/reports")
    turbines = mudline.get(f"{report['path']}/json")["turbines"]
    assert [verdict["turbine"] for verdict in turbines] == ["A01", "A02", "A03"]
    first, *rest = pdf_pages(mudline, report)
    assert "Turbine A01" in first and "Turbines with no forecast: 1 of 3" in first
    assert "A02: Alarm since" in first and "A02 (simulated)" in " ".join([first, *rest])


def test_a_simulated_turbine_without_conditions_says_so(farm):
    mudline, _ = farm
    first = pdf_pages(mudline, make(mudline, "/turbines/A02/reports"))[0]
    assert "Simulated data" in first and "has no wind speed" in first


def test_reports_are_listed_newest_first_and_belong_to_their_turbine(mudline):
    mudline.define()
    mudline.define("A02")
    queued = mudline.client.post("/turbines/A01/reports").json()
    early = mudline.client.get(f"{queued['path']}/pdf")
    assert early.status_code == 409 and "?wait=" in early.json()["detail"]
    fleet = make(mudline, "/reports")
    assert "No record has been counted" in mudline.client.get(f"{queued['path']}/html").text

    page = mudline.get("/reports", limit=1)
    rest = mudline.get("/reports", before=page["next_before"])
    assert [r["id"] for r in page["reports"] + rest["reports"]] == [fleet["id"], queued["id"]]
    assert rest["next_before"] is None
    assert mudline.get("/turbines/A02/reports")["reports"] == []
    assert mudline.client.get(f"/turbines/A02/reports/{queued['id']}").status_code == 404
    assert mudline.client.post("/turbines/B09/reports").status_code == 404


def test_a_report_that_cannot_be_made_fails_with_its_cause(embedded):
    def run_out_of_memory(service, job):
        raise MemoryError("no room")

    path = embedded.client.post("/reports").headers["Location"]
    embedded.work(HANDLERS | {"report": replace(HANDLERS["report"], run=run_out_of_memory)})
    assert embedded.get(path)["status"] == "failed"
    assert "no room" in embedded.client.get(f"{path}/pdf").json()["detail"]
