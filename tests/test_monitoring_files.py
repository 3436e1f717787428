"""The Prometheus rules and the Grafana dashboard, against what /metrics really gives."""

import json
import re
import shutil
import subprocess
from contextlib import closing

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from mudline.service.runtime.settings import Settings
from mudline.service.wiring import open_service
from tests.support.harness import Harness
from tests.support.receivers import webhook_receiver
from tests.support.records import as_parquet, record_columns
from tests.support.running import ROOT

RULES = ROOT / "monitoring/prometheus-rules.yml"
DASHBOARD = json.loads((ROOT / "monitoring/grafana-dashboard.json").read_text())
QUERIES = [target["expr"] for panel in DASHBOARD["panels"] for target in panel["targets"]]
needs_promtool = pytest.mark.skipif(not shutil.which("promtool"), reason="there is no promtool")


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    """A01 is far past its allowed damage and ends on a rejected record; A02 has no data."""
    with (
        closing(open_service(Settings(data=tmp_path_factory.mktemp("farm")))) as service,
        webhook_receiver() as receiver,
    ):
        farm = Harness(service)
        farm.define(commissioned="2000-01-01", fatigue={"stress_concentration_factor": 6})
        farm.define("A02")
        farm.put("/recipients/desk", {"webhook_url": receiver.url})
        farm.send(0, seed=2)
        dead = {name: values * (name == "time") for name, values in record_columns().items()}
        farm.post(as_parquet(dead), 1)
        farm.work()
        yield farm


@pytest.fixture(scope="module")
def samples(farm):
    families = text_string_to_metric_families(farm.client.get("/metrics").text)
    return [sample for family in families for sample in family.samples]


def test_the_metrics_agree_with_the_routes(farm, samples):
    def by_turbine(name):
        return {each.labels["turbine"]: each.value for each in samples if each.name == name}

    used = farm.get("/turbines/A01/lifetime")["critical"]["allowed_damage_used"]
    soil_factor = farm.get("/turbines/A01/foundation")["soil_factor"]
    alarms = farm.get("/alarms")["alarms"]
    assert by_turbine("mudline_allowed_damage_used") == {"A01": pytest.approx(used)}
    assert by_turbine("mudline_soil_factor") == {"A01": soil_factor}
    assert by_turbine("mudline_open_alarms") == {"A01": len(alarms), "A02": 0}
    assert by_turbine("mudline_rejected_records") == {"A01": 1, "A02": 0}


def test_every_name_and_label_that_a_query_uses_exists(samples):
    groups = yaml.safe_load(RULES.read_text())["groups"]
    rules = [rule["expr"] for group in groups for rule in group["rules"]]
    for query in (*QUERIES, *rules, DASHBOARD["templating"]["list"][1]["query"]):
        for name in re.findall(r"mudline_\w+", query):
            labels = next(sample.labels for sample in samples if sample.name == name)
            grouped = ",".join(re.findall(r"by \((.*?)\)", query))
            used = {*re.findall(r"\w+", grouped), *re.findall(r"(\w+)[=!][~\"]", query)}
            assert used <= set(labels), query


def promtool_test(tmp_path, samples, changes, expected):
    """Two nodes give the samples for a day; `changes` replaces a metric's values."""
    series = []
    for sample in samples:
        for node in ("a", "b"):
            labels = ",".join(f'{k}="{v}"' for k, v in (sample.labels | {"instance": node}).items())
            values = changes.get(sample.name, f"{sample.value:f}+0x300")
            series.append({"series": f"{sample.name}{{{labels}}}", "values": values})
    series.append({"series": 'up{job="mudline"}', "values": changes.get("up", "1+0x300")})
    checks = [
        {
            "expr": query,
            "eval_time": "24h",
            "exp_samples": [{"labels": labels, "value": 1} for labels in found],
        }
        for query, found in expected.items()
    ]
    test = {"interval": "5m", "input_series": series, "promql_expr_test": checks}
    suite = {"rule_files": [str(RULES)], "evaluation_interval": "5m", "tests": [test]}
    (tmp_path / "test.yml").write_text(yaml.safe_dump(suite))
    run = subprocess.run(
        ["promtool", "test", "rules", tmp_path / "test.yml"], capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout + run.stderr


def firing(*names):
    query = 'group by (alertname) (ALERTS{alertstate="firing"})'
    return {query: [f'{{alertname="Mudline{name}"}}' for name in names]}


@needs_promtool
def test_every_panel_shows_data_and_only_the_alarms_rules_fire(tmp_path, samples):
    panels = {f"group({query.replace('$turbine', '.+')})": ["{}"] for query in QUERIES}
    promtool_test(tmp_path, samples, {}, panels | firing("StructuralAlarm", "MonitoringAlarm"))


@needs_promtool
def test_the_other_rules_fire_on_their_causes(tmp_path, samples):
    changes = {
        "mudline_alarms": "0+0x300",
        "mudline_allowed_damage_used": "0.85+0x300",
        "mudline_rejected_records": "0+0.25x300",
        "mudline_oldest_job_age_seconds": "0+300x300",
        "mudline_oldest_alert_age_seconds": "0+300x300",
        "up": "0+0x300",
    }
    names = ("AllowedDamageNearlyUsed", "ManyRejections", "Down", "WorkersBehind")
    promtool_test(tmp_path, samples, changes, firing(*names, "AlertsUndelivered"))


@needs_promtool
def test_promtool_accepts_the_rules():
    run = subprocess.run(["promtool", "check", "rules", RULES], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
