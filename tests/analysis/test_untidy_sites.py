"""Mishaps with files, from the export to the verdict."""

import json
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

import slabwatch
from slabwatch.store import ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger_file import EntryKind
from slabwatch.verdict.verdicts import derive_verdicts
from tests.helpers import day, intake_of, logger_table, readings_of, write_site, write_table

DRY = logger_table(first_rh=84, last_rh=78)
WET = logger_table()
HEADER = "date,zone,depth_mm,rh,temperature,method,place,note\n"
WET_ROW = "2025-02-01,floor,32,90,20,borehole,hall,\n"
RETEST = "2025-02-09,floor,32,82,20,borehole,hall,\n"
BOREHOLES = """
name = "Boreholes"
timezone = "Europe/Helsinki"
[zones.floor]
cast = 2024-11-01
layers = [{ material = "concrete", thickness_mm = 80 }, { material = "eps", thickness_mm = 150 }]
"""


class Judged(NamedTuple):
    status: str
    notes: str


def judged(path, rows=None):
    """Judge a site. `rows` replaces its spot readings, and an empty text empties their file."""
    if rows is not None:
        (path / "spot-readings.csv").write_text(HEADER + rows if rows else "")
    site, readings = readings_of(path)
    verdict = derive_verdicts(site, readings, {}).zones[0]
    return Judged(verdict.status, " ".join(note.text for note in readings.notes))


@pytest.mark.parametrize(
    "edited", ["", WET_ROW.replace(",90,", ",70,"), WET_ROW.replace("02-01", "01-02") + "\n", None]
)
def test_a_wet_row_that_is_changed_or_removed_stays_open_until_it_is_retested(tmp_path, edited):
    assert judged(write_site(tmp_path, DRY), WET_ROW).status == "not_ready"
    (tmp_path / "spot-readings.csv").unlink()
    status, notes = judged(tmp_path, edited)
    assert status == "unknown"
    assert "90 % at hall, has been changed or removed" in notes
    assert judged(tmp_path, (edited or "") + RETEST).status == "ready"


def test_a_dry_row_that_is_removed_is_told_and_blocks_nothing(tmp_path, cli):
    judged(write_site(tmp_path, DRY), RETEST)
    status, notes = judged(tmp_path, "")
    assert status == "ready"
    assert "changed or removed" in notes
    first = intake_of(tmp_path).files.query("name == 'spot-readings.csv'").sha256.iloc[0]
    assert cli("restore", tmp_path, first, "-o", tmp_path / "back").status == 0
    assert (tmp_path / "back").read_text() == HEADER + RETEST


@pytest.mark.parametrize(
    "slip",
    [("2025-", "2024-"), ("2025-", "2052-"), ("floor", "flor"), (",90,", ",0.9,"), ("2025-02-01", "1/2/25")],
)
def test_a_mistyped_wet_row_can_be_mended_but_not_deleted(tmp_path, slip):
    for site, then, status in (("mended", WET_ROW + RETEST, "ready"), ("deleted", "", "unknown")):
        assert judged(write_site(tmp_path / site, DRY), WET_ROW.replace(*slip)).status == "unknown"
        assert judged(tmp_path / site, then).status == status


def test_a_note_or_a_place_may_be_filled_in(tmp_path):
    judged(write_site(tmp_path, DRY), WET_ROW.replace("hall", ""))
    assert judged(tmp_path, WET_ROW.replace("hall,", "hall,by the door") + RETEST) == ("ready", "")


def test_a_column_that_vanishes_is_told_and_no_longer_counts(tmp_path):
    write_site(tmp_path, DRY[: day(38)])
    write_table(tmp_path, WET[day(38.25) :].rename(columns={"probe_RH": "slab_RH"}), "later.csv")
    status, notes = judged(tmp_path)
    assert status == "unknown"
    assert 'go on after 2025-02-08 00:00 without its column "probe_RH"' in notes


@pytest.mark.parametrize(("days", "told"), [(-5000, "before the slab was cast"), (36500, "in the future")])
def test_misdated_readings_are_told_and_never_count(tmp_path, days, told):
    status, notes = judged(write_site(tmp_path, DRY.shift(days, "D")))
    assert status == "unknown"
    assert f"161 readings are dated {told}" in notes


@pytest.mark.parametrize("hours", [0, 1], ids=["at the same times", "in turn"])
@pytest.mark.parametrize("wet_file", ["a.csv", "z.csv"])
def test_two_loggers_with_the_same_headers_are_not_one(tmp_path, hours, wet_file):
    write_table(write_site(tmp_path, DRY), WET.shift(-hours, "h"), wet_file)
    assert judged(tmp_path).status != "ready"


def test_a_refused_export_keeps_the_slab_waiting(tmp_path):
    (write_site(tmp_path, DRY) / "exports" / "broken.csv").write_bytes(bytes(range(256)) * 9)
    assert judged(tmp_path).status == "unknown"


def test_the_order_of_files_and_rows_changes_nothing(tmp_path):
    verdicts = set()
    for number, parts in enumerate(permutations([WET[:70], WET[50:120][::-1], WET[100:]])):
        site = write_site(tmp_path / str(number), parts[0])
        for name, part in zip("za", parts[1:], strict=True):
            intake_of(site)
            write_table(site, part, f"{name}.csv")
        verdict = derive_verdicts(*readings_of(site), {}).zones[0]
        verdicts.add((verdict.status, verdict.rh, *verdict.reasons))
    assert len(verdicts) == 1


def test_a_point_picks_its_device(tmp_path):
    table = pd.concat([DRY.assign(topic="x1"), WET.shift(-3, "h").assign(topic="x2")]).sort_index()
    description = write_site(tmp_path, table) / "site.toml"
    assert judged(tmp_path).status == "unknown"
    text = description.read_text()
    for device, status in (("x1", "unknown"), ("X2", "not_ready")):  # the wet one is not placed at first
        description.write_text(text.replace('source = "logger"', f'source = "logger"\ndevice = "{device}"'))
        assert judged(tmp_path).status == status


def test_an_offset_corrects_what_a_thermocouple_gives(tmp_path):
    """NIST gives 0.790 mV for type T at 20 °C, so no voltage means the junction's own temperature."""
    entry = '[[calibrations]]\npoint = "fill"\nquantity = "temperature"\n'
    rest = f'{entry}thermocouple = "T"\ncold_junction = "room"\n{entry}from = 2025-01-11\noffset = 0.3\n'
    rest += f"{entry}from = 2025-01-21\noffset = 0.5\n{entry}from = 2025-01-31\ngain = 1\noffset = 7\n"
    values = readings_of(write_site(tmp_path, DRY.assign(fill_T=0.0), rest=rest))[1].rows(
        "fill", "temperature"
    )
    assert list(values.value[[day(5), day(15), day(25), day(35)]]) == pytest.approx([20.05, 20.35, 20.55, 7])


def test_flag_numbers_are_fixed_and_0_is_sound(tmp_path):
    results = slabwatch.run(write_site(tmp_path, DRY.assign(probe_RH=140.0)), as_of="2024-12-01")
    flags = results.readings().rh_flag
    assert flags.flag_meanings.split()[:7:2] == ["sound", "excluded", "duplicate", "spike"]
    assert set(np.unique(flags.sel(point="room"))) == {flags.flag_meanings.split().index("later")} == {1}


def test_boreholes_alone_give_a_plan_a_date_a_verdict_and_a_record(tmp_path, cli):
    def run(rows):
        if rows:
            (tmp_path / "spot-readings.csv").write_text(HEADER + rows)
        assert cli("run", tmp_path, "--as-of", "2025-02-10").status == 0
        return json.loads(cli("verdict", tmp_path, "--json").out)[0]

    (tmp_path / "site.toml").write_text(BOREHOLES.replace("2024-11-01", "2025-01-15"))
    planned = run("")
    assert (planned["status"], planned["forecast"]["basis"]) == ("unknown", "planning")
    drilled = run(WET_ROW)
    assert (drilled["status"], drilled["forecast"]["basis"]) == ("not_ready", "spot_readings")
    closure = '[[exclusions]]\nzone = "floor"\nplace = "hall"\nuntil = 2025-02-02\n'
    closure += 'reason = "Hole <b>full</b> of rain"'
    (tmp_path / "site.toml").write_text(BOREHOLES + closure)
    assert run(WET_ROW + RETEST.replace("hall", "sauna"))["confirmed"]
    record = " ".join(
        PdfReader(tmp_path / "reports" / "record-1-floor.en.pdf").pages[0].extract_text().split()
    )
    assert "(hall): left out before 2 Feb 2025. Reason given: Hole <b>full</b> of rain" in record
    assert "Perustelu: Hole &lt;b&gt;full" in (tmp_path / "reports" / "floor.fi.html").read_text()
    for table in ("readings", "fluxes", "comparison", "files", "forecasts"):
        assert cli("export", tmp_path, table).status == 0


def test_a_replay_says_so_and_never_replaces_what_was_told(tmp_path, cli):
    today = pd.Timestamp.now("UTC").tz_localize(None).floor("h")
    start = today - pd.Timedelta(days=40)
    site = write_site(tmp_path, logger_table(start=start), zone=f"cast = {start.date()}")

    def told():
        pages = {path: path.read_bytes() for path in site.glob("reports/history/*/*")}
        return ledger.values(SiteFolder(site), EntryKind.FORECAST), pages

    assert cli("run", site).status == 0
    before = told()
    assert "Replay" not in (site / "reports" / "floor.en.html").read_text()
    (site / "spot-readings.csv").write_text(
        HEADER + f"{start.date() + pd.Timedelta(days=39)},floor,32,96,20,borehole,,"
    )
    (told_day,) = before[0]
    assert cli("run", site, "--as-of", f"{told_day}T00:00").status == 0
    assert told() == before
    for page in ("floor.en.html", "index.html"):
        assert "This is a replay" in (site / "reports" / page).read_text()
    assert "Replay" in PdfReader(site / "reports" / "record-1-floor.en.pdf").pages[0].extract_text()
