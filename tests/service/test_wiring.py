import pkgutil
from importlib import import_module

from sqlalchemy import select

from mudline import service
from mudline.service import wiring
from mudline.service.loads.farm.teaching import SAMPLE
from mudline.service.loads.snapshot import Rollup
from mudline.service.runtime.job_kinds import KINDS
from mudline.service.runtime.rollup_cache import family_of
from mudline.service.runtime.tables import rollup_values


def stored_families(mudline):
    with mudline.service.database.read() as connection:
        return {family_of(kind) for kind in connection.scalars(select(rollup_values.c.kind))}


def test_every_kind_of_job_has_a_handler():
    assert wiring.HANDLERS.keys() == {kind.name for kind in KINDS}


def test_every_rollup_is_registered():
    modules = pkgutil.walk_packages(service.__path__, f"{service.__name__}.")
    defined = {
        value.name
        for module in modules
        for value in vars(import_module(module.name)).values()
        if isinstance(value, Rollup)
    }
    # Few turbines lead others, so a leader's sample is computed when a follower asks for it.
    assert defined == {rollup.name for rollup in (*wiring.ROLLUPS, SAMPLE)}
    assert len({family_of(name) for name in defined}) == len(defined)


def test_workers_keep_a_rollup_that_nobody_registered(embedded, monkeypatch):
    embedded.define()
    embedded.send(0)
    embedded.work()
    embedded.get("/turbines/A01/availability")
    before = stored_families(embedded)
    monkeypatch.setattr(wiring, "ROLLUPS", ())
    embedded.define(description="A change that makes workers refresh the summaries")
    embedded.work()
    assert "availability" in before
    assert stored_families(embedded) >= before
