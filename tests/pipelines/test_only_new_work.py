import shutil

import pandas as pd
import pytest

import slabwatch
from slabwatch.models.column import Column
from slabwatch.models.conduction.system import System
from tests.helpers import day, logger_table, write_site, write_table

GROUND = 'building = { length_m = 8, width_m = 6 }\nfoundation = { soil = "till" }'
OUTDOORS = '[points.out]\nair = "outdoor"\nsource = "logger"\ntemperature = "out_T"'
TABLE = logger_table(days=130, last_rh=88, hours=1).assign(out_T=lambda table: table.probe_RH - 90)


def site_with(path, table):
    return write_site(path, table, top=GROUND, rest=OUTDOORS)


def assert_as_from_scratch(site, scratch, as_of):
    shutil.copytree(site, scratch, ignore=shutil.ignore_patterns("store", "reports"))
    ours, fresh = slabwatch.open_site(site), slabwatch.run(scratch, as_of)
    for name in ("comparison", "fluxes", "heat-loss"):
        pd.testing.assert_frame_equal(ours.table(name), fresh.table(name), check_exact=True)
    assert ours.verdicts() == fresh.verdicts()
    assert ours.estimates().equals(fresh.estimates())


def remembered(site):
    return set(site.glob("store/memory/*/*.npz"))


def test_a_new_day_carries_on_and_a_correction_rewinds(tmp_path, monkeypatch):
    site = site_with(tmp_path / "site", TABLE[:-24])
    slabwatch.run(site, day(129))
    before = remembered(site)
    write_table(site, TABLE)
    slabwatch.run(site, day(130))
    assert len(remembered(site) - before) == 2  # the last block of the described model and of the fitted one
    assert_as_from_scratch(site, tmp_path / "first", day(130))

    before, corrected = remembered(site), TABLE.assign(room_T=TABLE.room_T + 0.5 * (TABLE.index > day(60)))
    write_table(site, corrected)
    slabwatch.run(site, day(130))
    assert 0 < len(remembered(site) & before) < len(before) - 2
    assert_as_from_scratch(site, tmp_path / "second", day(130))

    for model, method in ((Column, "solve"), (System, "solver"), (System, "steady")):
        monkeypatch.setattr(model, method, lambda *_: pytest.fail("an unchanged site ran a model"))
    later = slabwatch.run(site, day(135))
    assert "stale" in [reason["code"] for reason in later.verdicts()[0]["reasons"]]
    assert len(later.table("forecasts")) == 3
