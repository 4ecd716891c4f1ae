"""A correction must not be taken for a change, lose what was entered, or tell of another job."""

import html
import json
import re
from datetime import date, datetime
from zipfile import ZipFile

import pytest

from slabwatch.config.firm import Register
from slabwatch.config.reading import load_site
from slabwatch.editing.register import RegisterFolder, last_calibrated
from slabwatch.editing.sensors import form_row_of
from slabwatch.editing.tokens import make_token
from tests.helpers import write_site
from tests.web.job import BLOCK, HEAD, PROBE, URL, Job, answer, fields_of, text_of
from tests.web.test_access import OWNERS, client_of

FIRM = f"{URL}/firm"
SECOND_PROBE = PROBE.replace("points.a", "points.b").replace('"a_', '"b_')
HALL = "\n[zones.hall]" + HEAD.partition("[zones.floor]")[2]
PDF = b"%PDF-1.4 a certificate"


def room(name):
    keys = f'source = "logger"\ntemperature = "{name}_T"\nrh = "{name}_RH"\nair = "indoor"\n'
    return f"\n[points.{name}]\n{keys}"


def calibrate(job, serial, adds, day="2025-01-01", files=None, **more):
    """Register a calibration that adds the same to every reading."""
    rows = {"0.reading": 75, "0.reference": 75 + adds, "1.reading": 90, "1.reference": 90 + adds}
    form = {"serial": serial, "calibration_date": day, **rows, **more}
    assert job.send_files(FIRM, files, **form).status_code == 303


def correct_sensors(job, **points):
    fields = {}
    for point, typed in points.items():
        fields |= {f"{form_row_of(point)}.{name}": value for name, value in typed.items()}
    return job.change("sensors", **fields)


def calibrations(job):
    entries = load_site(job.path).calibrations
    return sorted((entry.point, entry.start.isoformat()[:16], entry.serial) for entry in entries)


def judged(job):
    verdict = job.run()[0]
    return verdict["status"], verdict["rh"] and round(verdict["rh"], 1)


def covering(job, zone="floor"):
    return load_site(job.path).zones[zone].covering


@pytest.fixture
def job(tmp_path):
    with Job(tmp_path) as job:
        yield job


@pytest.fixture
def mixed_up(job):
    """The probe reads 84.2 %. That is 82.2 by P-1's calibration, which it has, and 86.7 by P-2's."""
    calibrate(job, "P-2", 2.5, "2024-12-01", model="Second make")
    calibrate(job, "P-1", -2, model="First make")
    correct_sensors(job, a={"serial": "P-1"})
    job.export(a=84.2)
    return job


def test_a_corrected_serial_number_corrects_the_past(mixed_up):
    job, before = mixed_up, mixed_up.description
    assert judged(job) == ("ready", 82.2)
    asked = correct_sensors(job, a={"serial": "P-2"})
    assert asked.status_code == 422
    assert " checked" not in asked.text
    assert (answer(job, asked).status_code, job.description) == (422, before)
    answer(job, asked, "mistyped")
    assert judged(job) == ("not_ready", 86.7)
    assert calibrations(job) == [("a", "2024-12-01T00:00", "P-2")]
    assert "instrument: Second make P-2" in job.record()


def test_a_swap_holds_from_its_time_and_can_be_taken_back(mixed_up):
    job = mixed_up
    asked = correct_sensors(job, a={"serial": "P-2"})
    assert "lies in the future" in answer(job, asked, "changed", "2025-06-02T08:00").text
    answer(job, asked, "changed", "2025-05-27T08:00")
    assert judged(job) == ("not_ready", 86.7)
    # A calibration that is entered late holds from the swap too, and not in the first probe's time.
    calibrate(job, "P-2", 3, "2025-05-01")
    assert calibrations(job) == [("a", "2025-01-01T00:00", "P-1"), ("a", "2025-05-27T08:00", "P-2")]
    assert judged(job) == ("not_ready", 87.2)
    answer(job, correct_sensors(job, a={"serial": "P-1"}), "mistyped")
    assert calibrations(job) == [("a", "2025-01-01T00:00", "P-1")]


def test_an_answer_holds_only_for_its_own_question(mixed_up):
    job = mixed_up
    asked = correct_sensors(job, a={"serial": "P-3"})
    row = re.search(r'name="(choice-\w+)\.meaning"', asked.text)[1]
    reply = job.change("sensors", **{f"{form_row_of('a')}.serial": "P-2", f"{row}.meaning": "changed"})
    assert reply.status_code == 422


@pytest.mark.parametrize("line", ['serial = "P-2"', ""])
def test_a_serial_number_changed_in_an_editor_gives_no_ready_until_it_is_explained(mixed_up, line):
    job = mixed_up
    job.describe(job.description.replace('serial = "P-1"', line, 1))
    assert job.change("job", customer="Customer A").status_code == 303
    calibrate(job, "P-3", 0)
    (verdict,) = job.run()
    assert verdict["status"] == "unknown"
    assert "is corrected with another" in str(verdict["reasons"])
    assert job.hole(70, "a", depth_mm=32).status_code == 303
    assert job.status == "unknown"
    answer(job, job.change("sensors"), "mistyped")
    assert "P-1" not in [serial for *_, serial in calibrations(job)]
    assert "is corrected with another" not in str(job.run()[0]["reasons"])


@pytest.mark.parametrize("serial", ["", "X-9"])
def test_a_wrong_serial_number_takes_its_calibration_along(mixed_up, serial):
    answer(mixed_up, correct_sensors(mixed_up, a={"serial": serial}), "mistyped")
    assert judged(mixed_up) == ("not_ready", 84.2)  # 84.2 + 2 is over 85


@pytest.mark.parametrize("serial", ["", "X-9"])
def test_the_calibration_of_a_probe_that_is_gone_makes_no_later_reading_dry(mixed_up, serial):
    job = mixed_up
    job.wait(minutes=30)
    answer(job, correct_sensors(job, a={"serial": serial}), "changed")
    assert judged(job) == ("ready", 82.2)
    job.wait(days=4)
    job.export(a=84.2)
    assert job.status == "unknown"
    calibrate(job, "X-9", 1, "2025-06-04")
    correct_sensors(job, a={"serial": "X-9"})
    assert judged(job) == ("not_ready", 85.2)


def test_a_probe_that_follows_an_uncalibrated_one_does_not_lower_its_readings(job):
    correct_sensors(job, a={"serial": "X-9"})
    calibrate(job, "P-1", -2)
    job.export(a=84.2)
    job.wait(minutes=30)
    answer(job, correct_sensors(job, a={"serial": "P-1"}), "changed")
    assert judged(job) == ("not_ready", 84.2)


def test_two_mixed_up_serial_numbers_are_put_right_in_one_save(job):
    job.describe(HEAD + PROBE + SECOND_PROBE)
    calibrate(job, "P-1", -2)
    calibrate(job, "P-2", 2.5)
    correct_sensors(job, a={"serial": "P-1"}, b={"serial": "P-2"})
    job.export(a=84.2, b=75)
    answer(job, correct_sensors(job, a={"serial": "P-2"}, b={"serial": "P-1"}), "mistyped")
    assert calibrations(job) == [("a", "2025-01-01T00:00", "P-2"), ("b", "2025-01-01T00:00", "P-1")]
    assert judged(job) == ("not_ready", 86.7)


@pytest.mark.parametrize(("meaning", "status"), [("mistyped", "ready"), ("changed", "unknown")])
@pytest.mark.parametrize(
    ("old", "new"),
    [('zone = "floor"', 'zone = "hall"'), ("= 32", "= 10"), ("= 32", "= 32\nedge_distance_m = 1")],
)
def test_a_moved_probe_does_not_bring_its_dry_readings_along(job, old, new, meaning, status):
    job.describe(HEAD + HALL + PROBE.replace(old, new))
    job.export(a=78)
    job.wait(minutes=30)
    asked = correct_sensors(job, a={"position": "zone:floor", "depth_mm": "32", "edge_distance_m": "3"})
    assert asked.status_code == 422
    assert (answer(job, asked, meaning).status_code, job.status) == (303, status)


def test_a_calibration_that_is_entered_again_keeps_what_is_left_blank(job):
    calibrate(job, "P-1", 1, certificate="C-5", files={"certificate_file": ("c.pdf", PDF)})
    correct_sensors(job, a={"serial": "P-1"})
    calibrate(job, "p1", 2)
    again = {"serial": "P-1", "calibration_date": "2025-01-01"}
    assert job.post(FIRM, "", **again, model="A make").status_code == 303
    assert job.post(FIRM, **again, **{"0.reading": 75, "0.reference": 76}).status_code == 422
    (kept,) = RegisterFolder(job.path.parent).read().instruments["P-1"].calibrations
    assert (kept.number, kept.reference) == ("C-5", [77, 92])
    assert job.client.get(f"{FIRM}/{kept.file}").content == PDF
    (copied,) = load_site(job.path).calibrations
    assert (copied.certificate, copied.reference) == ("C-5", [77, 92])


def test_a_calibration_is_corrected_in_a_form_that_shows_it(job):
    calibrate(job, "P-1", 1, certificate="C-5", files={"certificate_file": ("c.pdf", PDF)})
    link = URL + html.unescape(re.search(r'href="(/firm\?correct[^"]+)"', job.client.get(FIRM).text)[1])
    form = fields_of(job.client.get(link).text)
    job.post(link, **form | {"calibration_date": "2025-01-02", "0.reference": "77"})
    (kept,) = RegisterFolder(job.path.parent).read().instruments["P-1"].calibrations
    assert (kept.day, kept.number, kept.reference) == (date(2025, 1, 2), "C-5", [77, 91])
    assert job.client.get(f"{FIRM}/{kept.file}").content == PDF


def test_a_calibration_made_after_the_coating_stays_out_of_the_record(mixed_up):
    job = mixed_up
    job.post("coated", zone="floor", coated="2025-06-01")
    job.wait(days=10)
    before = job.description
    calibrate(job, "P-1", 1, "2025-06-08", certificate="LATER")
    assert job.description == before
    record = job.record()
    assert "calibrated: 1 Jan 2025" in record
    assert "LATER" not in record


def test_a_coating_that_is_entered_late_takes_a_later_calibration_out(mixed_up):
    job = mixed_up
    calibrate(job, "P-1", 1, "2025-05-31")
    job.post("coated", zone="floor", coated="2025-05-30")
    assert calibrations(job) == [("a", "2025-01-01T00:00", "P-1")]


def test_a_probe_that_has_left_gets_corrections_but_no_later_calibration(mixed_up):
    job = mixed_up
    answer(job, correct_sensors(job, a={"serial": "P-2"}), "changed", "2025-05-01T08:00")
    calibrate(job, "P-1", 1, "2025-05-20")
    calibrate(job, "P-1", -1)
    entries = [entry for entry in load_site(job.path).calibrations if entry.serial == "P-1"]
    assert [entry.reference for entry in entries] == [[74, 89]]


@pytest.mark.parametrize("page", ["zone", "areas"])
def test_a_stricter_limit_stays_when_the_covering_changes(job, page):
    given = '{ name = "vinyl", limit_rh = 80, shallow_limit_rh = 70, vapour_resistance = 1 }'
    job.describe(HEAD.replace('"vinyl"', given) + PROBE)
    job.export(a=81)

    def cover(name):
        if page == "zone":
            job.change(page, covering=name)
        else:
            job.post(page, zones="floor", covering=name)
        return covering(job).name, covering(job).limit_rh, covering(job).shallow_limit_rh

    assert cover("tile") == ("tile", 80, 70)
    assert (job.status, covering(job).vapour_resistance) == ("not_ready", 40e3)
    assert cover("glued-parquet") == ("glued-parquet", 60, 70)


def test_a_limit_that_is_laxer_than_the_practice_goes_with_its_covering(job):
    job.describe('practice = "bs-8203"\n' + HEAD.replace('"vinyl"', '{ name = "vinyl", limit_rh = 80 }'))
    job.change("zone", covering="tile")
    assert covering(job).limit_rh == 75


def test_a_limit_for_many_areas_replaces_a_stricter_one_only_once_confirmed(job):
    job.describe(BLOCK)
    job.change("zone?zone=flat 2", limit_rh="80")
    form = {"groups": "stair-a", "covering": "tile", "limit_rh": "88"}
    assert "would rise to 88 %: flat 2." in text_of(job.post("areas", **form).text)
    job.post("areas", "", **form)
    assert covering(job, "flat 2").limit_rh == 88


@pytest.mark.parametrize(
    "other_keys", ["", 'covering = "tile"\npractice = "sweden"\nservice_temperature = 18']
)
def test_another_floor_type_keeps_the_stricter_values_of_the_last(job, other_keys):
    strict = 'covering = { name = "vinyl", limit_rh = 80 }\npractice = "finland"\nservice_temperature = 24'
    other = f'[floors.other]\nlayers = [{{ material = "concrete", thickness_mm = 100 }}]\n{other_keys}\n'
    job.describe(BLOCK.replace('covering = "vinyl"', strict).replace("[zones]", other + "[zones]"))
    job.post("areas", zones="flat 1", floor_type="other")
    zone = load_site(job.path).zones["flat 1"]
    assert (zone.layers[0].thickness_mm, zone.covering.limit_rh) == (100, 80)
    assert (zone.practice, zone.service_temperature) == ("finland", 24)


@pytest.mark.parametrize(
    ("key", "question"),
    [
        ("assessment_depth_mm = 45", "judged nearer the drier surface: floor"),  # 0.4 of 80 mm is 32 mm
        ("heating = { pipe_depth_mm = 40, pipe_spacing_mm = 300 }", "beside a pipe would count: floor"),
    ],
)
def test_another_kind_of_floor_tells_of_the_stricter_rule_that_goes(job, key, question):
    job.describe(HEAD + key)
    assert question in text_of(job.post("floor", floor="ground", thickness_mm=80, insulation_mm=150).text)


def test_a_room_schedule_gets_the_stricter_limit_in_its_form(job):
    job.describe(BLOCK)
    form = {"floor_type": "deck", "cast": "2025-01-01", "0.covering": "vinyl", "0.limit_rh": "80"}
    job.post("new-zone?building", "", table="flat;room\nA 1;kitchen", **form)
    assert covering(job, "A 1 kitchen").limit_rh == 80


def test_each_area_gets_the_air_of_its_own_room(job):
    job.describe(HEAD.replace('sources.logger = { files = "exports/logger*.csv" }\n', "") + HALL)
    preview = job.preview(logger=job.table(east=40, west=60))
    rooms = {"0.0.position": "indoor", "0.0.sensor_name": "east"}
    rooms |= {"0.1.position": "indoor", "0.1.sensor_name": "west"}
    assert "several room sensors" in job.take_in(preview, **rooms).text
    job.take_in(preview, "", **rooms)
    assert "Room in the last two weeks" not in job.record("hall")
    fields = re.findall(r'<select name="([^"]+\.above)"', job.client.get("sensors").text)
    job.change("sensors", **dict(zip(fields, ["east", "west"], strict=True)))
    assert "20 °C and 40 % RH" in job.record("floor")
    assert "20 °C and 60 % RH" in job.record("hall")
    job.post("areas", zones="hall", above="east")
    assert "It stands for the air in: floor, hall." in text_of(job.client.get("sensors").text)


def test_the_only_area_keeps_its_room_when_a_second_room_sensor_comes(job):
    job.describe(HEAD + PROBE + room("east"))
    assert correct_sensors(job, a={"position": "indoor"}).status_code == 303
    assert load_site(job.path).above("floor") == "east"


def test_a_probe_and_a_room_sensor_change_places_in_one_save(job):
    job.describe(HEAD + PROBE + room("b"))
    job.export(a=45, b=92)
    fields = {f"{form_row_of('a')}.position": "indoor", f"{form_row_of('b')}.position": "zone:floor"}
    job.change("sensors", "They were mixed up", **fields | {f"{form_row_of('b')}.depth_mm": "32"})
    assert "Room in the last two weeks: 20 °C and 45 % RH" in job.record()


def test_the_record_has_a_hollow_core_slab_as_it_was_entered(job):
    job.post("floor", floor="hollow_core", thickness_mm=60, hollow_core="O27")
    assert "Layers from the top: concrete 60 mm, hollow-core slab O27 265 mm." in job.record()


def test_only_the_owner_is_told_which_job_has_a_probe(job):
    other = write_site(job.path.parent / "other")
    text = (other / "site.toml").read_text().replace("[points.probe]", '[points.probe]\nserial = "P-1"')
    (other / "site.toml").write_text(re.sub('name = ".*"', 'name = "Secret villa"', text, count=1))
    client = client_of(job.path.parent, headers={"Accept": "text/html"})
    form = json.loads(fields_of(job.client.get("sensors").text)["before"]) | {
        f"{form_row_of('a')}.serial": "p1"
    }
    for token, is_told in ((make_token(job.folder, "write", "", "owner"), False), (OWNERS, True)):
        page = client.post(f"/sites/house/sensors?token={token}", data=form).text
        assert "p1 is still" in page
        assert ("Secret villa" in page) == is_told


def test_a_copy_tells_nothing_of_the_last_customer(job, cli, tmp_path):
    place = "latitude = 60.17123\nlongitude = 24.94456\n"
    weather = '[sources.weather]\nservice = "open-meteo"\n' + place
    head = HEAD.replace("sources.gateway = { live = true }\n", "").replace("sources.logger = {", "#")
    logger = '[sources.logger]\nfiles = "exports/*.csv"\n'
    job.describe(place + head + logger + weather + PROBE + 'serial = "P-1"\n')
    assert cli("copy", job.path, tmp_path / "next").status == 0
    assert cli("archive", tmp_path / "next", "-o", tmp_path / "next.zip").status == 0
    archive = ZipFile(tmp_path / "next.zip")
    content = b"".join(archive.read(name) for name in archive.namelist())
    content += job.client.get(f"{URL}/sites/next/changes").content
    assert b"60.2" in content
    assert not re.search(rb"Test house|60\.17|24\.94|P-1", content)


def test_an_unknown_serial_number_is_questioned_if_the_firm_has_a_register(job):
    calibrate(job, "P-1", 1)
    asked = correct_sensors(job, a={"serial": "P-7"})
    assert "no calibration of P-7" in asked.text
    assert answer(job, asked).status_code == 303


@pytest.mark.parametrize("spelling", ["hp101", "HP.101", "hp\N{EN DASH}101"])
def test_a_serial_number_is_one_however_it_is_spelled(job, spelling):
    calibrate(job, "HP-101", 1)
    assert correct_sensors(job, a={"serial": spelling}).status_code == 303
    page = text_of(job.client.get(FIRM).text)
    assert (page.count("Now at"), page.count("Was at")) == (1, 0)
    assert "Test house uses that" in job.post(FIRM, remove="2025-01-01 HP-101").text
    job.describe(job.description.replace('"HP-101"', f'"{spelling}"'))
    calibrate(job, "HP-101", 2)
    (entry,) = load_site(job.path).calibrations
    assert (entry.start, entry.reference) == (datetime(2025, 1, 1), [77, 92])


@pytest.mark.parametrize("instrument", ["hp101", "Meter HP 101", "Meter (hp-101)"])
def test_a_meter_is_found_however_it_is_spelled(instrument):
    days = {"HP-101": date(2025, 1, 1), "101": date(2025, 3, 1)}
    register = Register(instruments={name: {"calibrations": [{"day": day}]} for name, day in days.items()})
    assert last_calibrated(register, instrument, date(2025, 6, 1)) == date(2025, 1, 1)


def test_sharing_says_that_a_server_with_no_token_limits_nobody(job, cli, monkeypatch):
    monkeypatch.delenv("SLABWATCH_TOKEN", raising=False)
    page = text_of(job.client.get("share").text)
    assert "A link limits nothing" in page
    assert "opens this site alone" not in page
    assert "limits nothing" not in client_of(job.path.parent).get(f"/sites/house/share?token={OWNERS}").text
    assert "whoever reaches the server" in cli("share", job.path, "--role", "read").err


def test_a_probe_that_is_moved_in_two_saves_is_asked_about_too(job):
    job.describe(HEAD + HALL + PROBE.replace('zone = "floor"', 'zone = "hall"'))
    job.export(a=78)
    job.wait(minutes=30)
    assert correct_sensors(job, a={"position": "unused"}).status_code == 303
    asked = correct_sensors(job, a={"position": "zone:floor", "depth_mm": "32"})
    assert (answer(job, asked, "changed").status_code, job.status) == (303, "unknown")


def test_an_older_register_does_not_undo_a_correction(job):
    calibrate(job, "P-1", 0)
    job.export(a=82)
    correct_sensors(job, a={"serial": "P-1"})
    register = job.path.parent / "firm" / "register.toml"
    older = register.read_bytes()
    calibrate(job, "P-1", 3)
    register.write_bytes(older)
    calibrate(job, "P-2", 1)
    assert judged(job) == ("not_ready", 85)


def test_a_pasted_table_gets_its_meters_calibration_from_the_register(job):
    calibrate(job, "HM-40", 0, "2025-03-01")
    visit = {"zone": "floor", "method": "borehole", "date": "2025-06-01T10:00", "instrument": "HM-40"}
    job.post("visit", "", **visit, table="Place\tDepth\tRH\tT\nhall\t32\t80\t20")
    assert "calibrated: 1 Mar 2025" in job.record()
