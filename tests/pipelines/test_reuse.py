import shutil

import pandas as pd
import pytest

import slabwatch
from slabwatch.forecast import forecasts
from slabwatch.models.column import Column
from slabwatch.models.conduction.system import System
from tests.helpers import day, logger_table, write_site, write_table

GROUND = 'building = { length_m = 8, width_m = 6 }\nfoundation = { soil = "till"%s }'
HEATED = """cast = 2025-01-01
coated = 2025-03-01
heating = { pipe_depth_mm = 40, pipe_spacing_mm = 300, started = 2025-02-01 }"""
OUTDOOR_POINT = '[points.out]\nair = "outdoor"\nsource = "logger"\ntemperature = "out_T"'
TABLE = logger_table(days=130, last_rh=88, hours=2).assign(out_T=lambda table: table.probe_RH - 93)


def without_record_numbers(verdicts):
    """A record's number also rests on the files' earlier versions."""
    return [verdict | {"record": ""} for verdict in verdicts]


def assert_as_from_scratch(site, scratch, as_of):
    shutil.copytree(site, scratch, ignore=shutil.ignore_patterns("store", "reports"))
    ours, fresh = slabwatch.open_site(site), slabwatch.run(scratch, as_of)
    for name in ("comparison", "fluxes", "heat-loss"):
        pd.testing.assert_frame_equal(ours.table(name), fresh.table(name), check_exact=True)
    assert without_record_numbers(ours.verdicts()) == without_record_numbers(fresh.verdicts())
    assert ours.estimates().equals(fresh.estimates())
    for model in ("columns", "ground", "pipes"):
        our_fields = ours.fields(model)
        fresh_fields = fresh.fields(model)
        assert our_fields.keys() == fresh_fields.keys()
        for key, field in our_fields.items():
            assert field.identical(fresh_fields[key])


def test_a_new_day_uses_the_cached_fits_and_equals_a_run_from_scratch(tmp_path):
    def fits():
        return {path: path.stat().st_mtime_ns for path in site.glob("store/cache/*/*/*.zst")}

    top, probe = GROUND % ", snow_mm = 200, freezing = true", "depth_mm = 32\npipe_distance_mm = 150"
    site = write_site(tmp_path / "site", TABLE[:-12], HEATED, probe, OUTDOOR_POINT, top)
    slabwatch.run(site, day(129))
    before = fits()
    write_table(site, TABLE)
    slabwatch.run(site, day(130))
    assert before.items() & fits().items()
    assert_as_from_scratch(site, tmp_path / "scratch", day(130))


def test_a_correction_is_fitted_again_and_an_unchanged_site_runs_no_model(tmp_path, monkeypatch):
    site = write_site(tmp_path / "site", TABLE[:-12], top=GROUND % "", rest=OUTDOOR_POINT)
    slabwatch.run(site, day(129))
    corrected = TABLE.copy()
    corrected.loc[corrected.index > day(20), "room_T"] += 0.5
    write_table(site, corrected)
    slabwatch.run(site, day(130))
    assert_as_from_scratch(site, tmp_path / "scratch", day(130))

    for model, method in ((Column, "solve"), (System, "solver"), (System, "steady")):
        monkeypatch.setattr(model, method, lambda *_: pytest.fail("an unchanged site ran a model"))
    before, later = slabwatch.open_site(site).table("comparison"), slabwatch.run(site, day(135))
    assert "stale" in [reason["code"] for reason in later.verdicts()[0]["reasons"]]
    assert len(later.table("forecasts")) == 3
    pd.testing.assert_frame_equal(later.table("comparison"), before, check_exact=True)


def test_a_change_in_one_zone_redoes_only_the_models_of_its_mix(tmp_path, monkeypatch):
    zone = "{ cast = 2025-01-01, planned_climate = { rh = 50 }, "
    zone += 'layers = [{ material = "concrete", thickness_mm = 80 }] }'
    other = zone.replace("thickness_mm", "water_cement_ratio = 0.6, thickness_mm")
    description = f'name = "Block"\ntimezone = "UTC"\nzones.a = {zone}\nzones.b = {other}\n'
    rows = "date,zone,depth_mm,rh,temperature,method\n"
    rows += "2025-02-01,a,32,93,20,borehole\n2025-02-01,b,32,94,20,borehole\n"
    site = tmp_path / "site"
    site.mkdir()
    modelled = []
    scenarios_of = forecasts.Scenarios.of

    def note_zone(fitted):
        modelled.append(fitted.slab.zone)
        return scenarios_of(fitted)

    monkeypatch.setattr(forecasts.Scenarios, "of", note_zone)

    def redone(description, rows):
        (site / "site.toml").write_text(description)
        (site / "spot-readings.csv").write_text(rows)
        modelled.clear()
        slabwatch.run(site, "2025-02-20")
        return list(modelled)

    assert redone(description, rows) == ["a", "b"]
    rows += "2025-02-19,b,32,92,20,borehole\n"
    assert redone(description, rows) == ["b"]
    assert redone(description + 'events = [{ kind = "water", date = 2025-02-10, zone = "a" }]', rows) == ["a"]
    assert_as_from_scratch(site, tmp_path / "scratch", "2025-02-20")
