"""What was seen wet outlives the description, and a verdict belongs to its inputs and its day."""

import io
import json
import math
import shutil

import pandas as pd
import pytest

from slabwatch.editing.sensors import form_row_of
from slabwatch.notices.outbox import read_outbox
from tests.helpers import watched_page
from tests.web.job import HEAD, PROBE, URL, Job, fields_of, pdf_text, text_of

CALIBRATION = '[[calibrations]]\npoint = "a"\nquantity = "rh"\noffset = {}\n'
SPILL = '[[events]]\nkind = "water"\ndate = {}\n'


@pytest.fixture
def job(tmp_path):
    with Job(tmp_path) as job:
        yield job


def seen(job, rh):
    """A dry borehole, and a probe at some level that a run has seen."""
    job.export(a=rh)
    job.hole(79, "bedroom")
    return job.run()[0]


def codes(job):
    return [reason["code"] for reason in job.run()[0]["reasons"]]


@pytest.mark.parametrize(
    ("rh", "description"),
    [
        (84, HEAD),
        (84, HEAD + PROBE.replace("= 32", "= 60")),
        (83.5, HEAD + PROBE.replace("uncertainty_rh = 2", "uncertainty_rh = 1").replace("a]", "b]")),
        (84, HEAD.replace('*.csv"', '*.csv", ignore = "*"') + PROBE),
        (85.5, HEAD + PROBE + CALIBRATION.format(-3.1)),
    ],
    ids=["deleted", "deeper", "surer", "ignored", "a large calibration"],
)
def test_an_edit_that_hides_a_wet_probe_does_not_close_its_place(job, rh, description):
    seen(job, rh)
    job.describe(description)
    assert job.status == "unknown"


def test_a_dry_probe_may_be_deleted(job):
    seen(job, 79)
    job.describe(HEAD)
    assert job.status == "ready"


@pytest.mark.parametrize(
    ("rh", "description", "printed"),
    [
        (85.5, HEAD + PROBE + CALIBRATION.format(-3), "offset: -3"),
        (87, HEAD.replace('"vinyl"', "{ limit_rh = 90 }") + PROBE, "vinyl -> Maker's limit, % RH: 90"),
        (94, HEAD + '[[exclusions]]\npoint = "a"\nreason = "In the garage"', "In the garage"),
    ],
    ids=["a small calibration", "a covering", "a reason"],
)
def test_a_small_calibration_a_covering_or_a_reason_closes_a_place_and_is_printed(
    job, rh, description, printed
):
    seen(job, rh)
    job.describe(description)
    assert job.status == "ready"
    assert printed in job.record()


def test_small_calibrations_add_up_and_an_eased_probe_must_pass_on_its_old_terms(job):
    seen(job, 87)
    for offset, status in ((-2.5, "not_ready"), (-5, "unknown")):
        job.describe(HEAD + PROBE + CALIBRATION.format(offset))
        assert job.status == status
    for rh, status in ((85, "unknown"), (82.5, "ready")):
        job.wait(days=6)
        job.export(days=5, a=rh)
        assert job.status == status


def test_a_probe_that_is_renamed_and_has_its_clock_corrected_still_closes_its_own_place(job):
    seen(job, 85)
    job.describe(HEAD.replace('*.csv"', '*.csv", clock = "UTC+2"') + PROBE.replace("a]", "hall]"))
    assert job.status == "not_ready"
    job.wait(days=6)
    job.export(days=5, a=82)
    assert job.status == "ready"
    job.describe(HEAD)
    assert job.status == "ready"


def test_a_retest_closes_a_deleted_probes_place_until_it_is_withdrawn(job):
    seen(job, 84)
    job.describe(HEAD)
    job.wait(days=1)
    job.hole(80, "a")
    assert job.status == "ready"
    (row,) = [reading["row"] for reading in job.verdicts[0]["readings"] if reading["place"] == "a"]
    job.agree_to(f"correct?row={row}", withdraw="yes", reason="Another flat")
    assert "last_seen_wet" in codes(job)


def test_a_wet_row_outlives_an_older_file_that_is_saved_before_any_run(job):
    seen(job, 79)
    older = (job.path / "spot-readings.csv").read_bytes()
    job.hole(95, "hall")
    (job.path / "spot-readings.csv").write_bytes(older)
    assert (job.shows_ready(), codes(job)[:2]) == ([], ["unread_input", "last_seen_wet"])
    job.set_aside("older copy", "I put the file back myself")
    assert (job.shows_ready(), codes(job)[0]) == ([], "last_seen_wet")


def test_a_marginal_borehole_stays_wet_in_a_thinner_slab(job):
    job.describe(HEAD)
    job.hole(84, "hall")
    job.hole(70, "bedroom", depth_mm=16)
    job.run()
    job.describe(HEAD.replace("= 80", "= 40"))
    assert codes(job)[0] == "last_seen_wet"


def test_a_vanished_zone_stays_listed_and_its_successor_inherits(job):
    job.export(a=84)
    job.run()
    job.describe(HEAD.replace("zones.floor", "zones.hall").replace("logger*", "other*"))
    (job.path / "exports" / "logger-1.csv").unlink()
    job.hole(79, "bedroom", zone="hall")
    assert [(verdict["zone"], verdict["reasons"][0]["code"]) for verdict in job.run()] == [
        ("hall", "last_seen_wet"),
        ("floor", "last_seen_wet"),
    ]
    assert "This area is no longer described" in job.client.get("").text
    job.wait(days=1)
    job.hole(80, "a", zone="hall")
    assert [(verdict["zone"], verdict["status"]) for verdict in job.run()] == [("hall", "ready")]


@pytest.mark.parametrize(("day", "status"), [("2025-05-31", "unknown"), ("2025-06-09", "ready")])
def test_a_wetting_that_has_happened_outlives_its_entry_and_a_planned_one_does_not(job, day, status):
    job.describe(HEAD + PROBE + SPILL.format(day))
    seen(job, 79)
    job.describe(HEAD + PROBE)
    assert job.status == status
    if status == "unknown":
        job.set_aside("water on the slab", "That was the flat below")
        assert job.status == "ready"
        assert "That was the flat below" in job.record()


def test_a_screed_that_is_made_thinner_must_still_be_measured(job):
    job.post("events", kind="screed", day="2025-05-01", screed_mm=60)
    assert seen(job, 79)["status"] == "unknown"
    job.describe(job.description.replace("thickness_mm = 60", "thickness_mm = 6"))
    assert "sample through the screed" in job.run()[0]["next_steps"][0]["text"]
    job.hole(75, "hall", depth_mm="", layer="screed")
    assert job.status == "ready"


def test_a_reason_does_not_cover_what_comes_after_it(job):
    seen(job, 94)
    job.close_place("a")
    assert job.status == "ready"
    job.wait(days=1)
    job.export(days=1, a=94)
    assert "earlier reason does not cover" in job.run()[0]["next_steps"][0]["text"]


def test_a_reason_typed_into_the_file_does_not_cover_a_later_row(job):
    job.describe(HEAD)
    job.hole(95, "hall", 3)
    job.describe(HEAD + '[[exclusions]]\nzone = "floor"\nplace = "hall"\nuntil = 2025-06-02\nreason = "Rain"')
    job.hole(79, "bedroom")
    assert job.status == "ready"
    job.hole(93, "hall", 2)
    assert job.status == "not_ready"


def test_a_wet_file_that_no_source_reads_holds_the_floor(job):
    seen(job, 79)
    (job.path / "exports" / "photo.jpg").write_bytes(bytes(range(256)))
    assert job.status == "ready"
    (job.path / "exports" / "bathroom.csv").write_text(job.table(b=94))
    assert "bathroom.csv" in job.run()[0]["next_steps"][0]["text"]


def test_a_verdict_lapses_with_its_readings_or_a_planned_wetting_and_the_server_renews_it(job):
    assert seen(job, 79)["lapses"] == "2025-06-15T12:00:00Z"
    job.post("events", "", kind="water", day="2025-06-20")
    job.hole(79, "bedroom", -0.1)
    job.wait(days=13.9)
    assert job.status == "ready"
    job.wait(days=0.2)
    assert (job.verdicts[0]["status"], job.verdicts[0]["reasons"][0]["code"]) == ("unknown", "outdated")
    job.scheduler.look_after(True, [])
    job.work()
    assert job.verdicts[0]["reasons"][0]["code"] == "stale"
    job.hole(79, "bedroom")
    assert job.run()[0]["lapses"] == "2025-06-20T00:00:00Z"


def test_a_copy_of_the_folder_and_a_file_that_is_only_touched_stay_current(job, tmp_path, cli):
    seen(job, 79)
    job.describe(job.description)
    (job.path / "notes.txt").write_text("Call the layer")
    copy = shutil.copytree(job.path, tmp_path / "elsewhere" / "copy", copy_function=shutil.copyfile)
    assert json.loads(cli("verdict", copy, "--json").out)[0]["status"] == "ready"
    job.export(a=79)
    assert "that no longer holds" in cli("export", job.path, "verdicts").err


def test_a_replay_of_a_dry_past_forgets_nothing_and_is_not_served(job, cli):
    seen(job, 79)
    job.wait(days=1)
    job.export(days=0, a=94)
    job.run()
    job.describe(HEAD.replace('*.csv"', '*.csv", ignore = "*-2.csv"') + PROBE)
    assert "Ready to coat" in cli("run", job.path, "--as-of", "2025-06-01T13:00").out
    assert "Ready" not in text_of(job.client.get("").text)
    assert codes(job)[0] == "last_seen_wet"


def test_an_open_page_hides_a_ready_that_has_lapsed(job, browser):
    seen(job, 79)
    job.close()
    with watched_page(browser, 375, 667) as page:
        page.clock.install(time="2025-06-15T11:59:00Z")
        page.goto((job.path / "reports" / "floor.en.html").as_uri())
        assert "Ready to coat" in page.inner_text("main")
        page.clock.fast_forward("02:00")
        assert "Ready to coat" not in page.inner_text("main")
        assert "Out of date" in page.inner_text("main")


def test_a_failed_run_withdraws_the_verdict_on_disk_too(job):
    seen(job, 79)
    (job.folder.store / ".results.duckdb.partial").mkdir()
    job.post("run")
    job.work()
    assert (job.shows_ready(), job.scheduler.runner.is_busy(job.folder)) == ([], False)
    assert "<body data-outdated" in (job.path / "reports" / "floor.en.html").read_text()


def test_pages_that_cannot_be_written_give_way_to_the_stored_verdict(job):
    seen(job, 79)
    (job.path / "reports" / ".floor.en.html.partial").mkdir()
    job.hole(95, "hall")
    assert (job.status, job.shows_ready()) == ("not_ready", [])
    assert "Not ready" in text_of(job.client.get("").text)


@pytest.mark.parametrize("device", ["p", "stranger"])
def test_dry_pushed_readings_leave_a_verdict_current_and_a_wet_one_does_not(job, device):
    job.describe(HEAD + '[points.p]\nsource = "gateway"\ndevice = "p"\nzone = "floor"\ndepth_mm = 32')
    for hours in range(1, 100, 3):
        job.push(79 + hours % 2 / 10, hours_ago=hours)
    assert job.status == "ready"
    job.push(79.2)
    job.push(45, "room")
    assert f"{URL}/" in job.shows_ready()
    job.wait(minutes=10)
    job.push(97, device)
    assert (job.shows_ready(), job.status) == ([], "unknown")


@pytest.mark.parametrize("wet_hours", [1, 48])
def test_a_new_probe_is_judged_by_what_it_reads_now_and_not_by_its_days_in_the_air(job, wet_hours):
    job.describe(HEAD)
    job.hole(79, "bedroom")
    for hours in range(120, 0, -4):
        job.push(45 + 5 * math.sin(hours * math.tau / 24), "new", hours_ago=hours)
    assert job.status == "ready"
    for _ in range(0, wet_hours, 4):
        job.wait(hours=4)
        job.push(94, "new")
    assert (job.shows_ready(), job.status) == ([], "unknown")


def air(mean, amplitude):
    return lambda hours_ago: mean + amplitude * math.sin(hours_ago * math.tau / 24)


def export_of(job, channel, until_hours_ago=0):
    """A week of a dry probe, and of a channel "b" whose RH is a function of the hours ago."""
    table = pd.read_csv(io.StringIO(job.table(days=7, a=78, b=0)))
    table["b_RH"] += [channel(3 * row) for row in range(len(table))][::-1]
    table[: len(table) - until_hours_ago // 3].round(2).to_csv(
        job.path / "exports" / "logger.csv", index=False
    )


def test_a_probe_that_settles_just_above_damp_air_holds_the_floor(job):
    export_of(job, lambda hours_ago: 90 if hours_ago < 18 else air(77, 8)(hours_ago))
    assert job.status == "unknown"


def test_an_unplaced_wet_probe_is_not_forgotten_once_it_is_pulled_out(job):
    def pulled(hours_ago):
        return 94 if 20 < hours_ago < 70 else air(45, 5)(hours_ago)

    for until_hours_ago in (21, 0):
        export_of(job, pulled, until_hours_ago)
        assert job.status == "unknown"
    job.set_aside('"b')
    assert job.status == "ready"


def test_one_damp_reading_of_a_rooms_sensor_holds_nothing_up(job):
    job.describe(job.description + '[points.b]\nsource = "logger"\nair = "indoor"\nrh = "b_RH"')
    export_of(job, lambda hours_ago: air(55, 6)(hours_ago) if hours_ago else 87)
    assert job.status == "ready"


def test_a_coating_keeps_its_proof_when_a_later_pours_probe_comes(job):
    seen(job, 78)
    job.describe(job.description.replace("cast = ", "coated = 2025-06-02\ncast = "))
    job.wait(days=30)
    job.export(a=80, b=95)
    assert codes(job) == ["coated"]
    asked = job.change("sensors", **{f"{form_row_of('a')}.position": "unused"})
    assert "no longer show that floor was dry" in text_of(asked.text)


def test_a_ready_notice_that_waits_is_dropped_once_the_floor_is_wet(job, monkeypatch, free_port):
    monkeypatch.setenv("SLABWATCH_WEBHOOK_URL", f"http://127.0.0.1:{free_port}/")
    seen(job, 79)
    assert [notice["kind"] for notice in read_outbox(job.folder).unsent] == ["ready"]
    job.post("events", kind="water", day="2025-06-01")
    job.run()
    assert [notice["kind"] for notice in read_outbox(job.folder).unsent] == ["wet_again"]


def test_a_signed_record_never_changes_and_its_number_is_its_zones_own(job):
    job.describe(job.description + '[zones.hall]\nlayers = [{ material = "concrete", thickness_mm = 80 }]')
    number = seen(job, 79)["record"]
    job.hole(91, "door", zone="hall")
    job.run()
    assert job.sign(number).status_code == 303
    first = job.client.get(f"signed/{number}.pdf").content
    job.sign(number, "Second signer")
    job.change("site", timezone="Asia/Tokyo")
    assert job.client.get(f"signed/{number}.pdf?signatures=1&as_signed").content == first
    both = pdf_text(job.client.get(f"signed/{number}.pdf?as_signed").content)
    assert both.count("1 Jun 2025 12:00 (UTC), with the access") == 2
    assert "Second signer" in both


def test_the_record_prints_every_correction_each_note_and_whole_names(job):
    name = "The north-east corner of the big bedroom, hole "
    job.hole(79, name + "1", note="Rain came in")
    job.hole(79, name + "2 中")
    job.hole(97, "hall")
    for old, new, reason in ((97, 87, "First slip"), (87, 97, "Second slip"), (97, 78, "Third slip")):
        (row,) = [reading["row"] for reading in job.run()[0]["readings"] if reading["rh"] == old]
        form = {"zone": "floor", "method": "borehole", "date": "2025-06-01T12:00", "uncertainty_rh": 2}
        form |= {"place": "hall", "depth_mm": 32, "temperature": 20, "rh": new, "reason": reason}
        assert job.client.post(f"correct?row={row}", data=form).status_code == 303
    record = job.record()
    for part in (
        "97; Place: hall -> RH, %: 87; Place: hall. Reason: First slip",
        "97; Place: hall. Reason: Second slip",
        "78; Place: hall. Reason: Third slip",
        "Rain came in",
    ):
        assert part in record
    assert all(part in record for part in (name + "1", name + "2 [U+4E2D]", "font lacks some letters"))


def test_the_pages_ask_for_a_reason_at_the_change_and_print_it(job):
    seen(job, 94)
    form, before = {f"{form_row_of('a')}.position": "outdoor"}, job.description
    asked = job.change("sensors", "", **form)
    assert asked.status_code == 422
    assert job.description == before
    assert 'Probe "a" at 94' in text_of(asked.text)
    back = job.client.post("sensors", data=fields_of(asked.text) | {"back": "yes"})
    assert 'value="outdoor" selected' in back.text
    assert job.description == before
    job.change("sensors", "It hangs on the balcony", **form)
    assert job.status == "ready"
    assert "It hangs on the balcony" in job.record()
