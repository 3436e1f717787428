import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.running import ROOT, serving

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.skipif(not shutil.which("curl"), reason="the walk needs curl")
def test_the_curl_walk_ends_with_the_turbines_damage(tmp_path):
    walk = PAGES[0].read_text("utf-8").partition("## From a turbine to its damage")[2]
    start_service, commands = re.findall(r"```sh\n(.*?)```", walk, re.DOTALL)[:2]
    assert "mudline serve" in start_service
    (tmp_path / ".venv").symlink_to(Path(sys.executable).parents[1])
    with serving(tmp_path, "--workers", 1) as server:
        script = commands.replace("localhost:8000", server.address)
        run = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", script],
            cwd=tmp_path,
            env=os.environ | {"no_proxy": "*"},
            capture_output=True,
            text=True,
            check=False,
        )
    assert run.returncode == 0, run.stderr
    damage = json.loads(run.stdout[run.stdout.rindex('{"turbine"') :])
    assert (damage["records"], damage["pending"]) == (1, 0)
    assert damage["critical"]["damage"] > 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w\- ]", "", h.lower()).replace(" ", "-") for h in headings
            ]


def test_the_manuals_definitions_can_be_stored(embedded):
    page = "".join((ROOT / "docs" / f"{n}.md").read_text("utf-8") for n in ("models", "turbines"))
    examples = re.findall(r"```yaml\n(# curl [^\n]*:8000(\S+).*?)```", page, re.DOTALL)
    assert len(examples) >= 3
    for text, path in examples:
        response = embedded.client.put(path, content=text)
        assert response.status_code == 201, response.text
