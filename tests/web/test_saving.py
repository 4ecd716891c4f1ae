"""What is asked before a save, that it is made once, and what Undo takes back."""

import random
import re
import tomllib
from concurrent.futures import ThreadPoolExecutor
from io import StringIO

import pandas as pd
import pytest

from slabwatch.config.reading import load_site
from slabwatch.editing.register import RegisterFolder
from slabwatch.editing.spot_entry import present_spots, unread_rows
from slabwatch.editing.tokens import make_token, read_tokens
from slabwatch.store.changes import read_changes
from slabwatch.verdict.signed_records import signed_records
from tests.helpers import intake_of
from tests.web.job import BLOCK, HEAD, URL, Job, fields_of, text_of

HOLE = {"method": "borehole", "date": "2025-06-01T10:00", "place": "Door", "depth_mm": 32, "temperature": 20}
SPILL = {"kind": "water", "day": "2025-05-31"}
NEW = {"zone_name": "hall", "floor": "ground", "cast": "2025-01-01", "covering": "tile"}
NEW |= {"thickness_mm": 80, "insulation_mm": 100}


@pytest.fixture
def house(tmp_path):
    with Job(tmp_path, HEAD) as job:
        job.run()
        yield job


@pytest.fixture
def block(tmp_path):
    with Job(tmp_path, BLOCK) as job:
        job.run()
        yield job


def statuses(job):
    return {verdict["zone"]: verdict["status"] for verdict in job.run()}


def described(job):
    """Return site.toml's tables, without the reasons that an undo leaves and without empty sections."""
    tables = tomllib.loads(job.description)
    return {key: table for key, table in tables.items() if table and key != "exclusions"}


def spots(job):
    return sorted((spot.place, spot.rh) for spot in present_spots(job.folder, load_site(job.path)).values())


def test_a_wet_hole_that_ends_releases_lists_them_although_it_is_one_hole(block):
    for zone in ("flat 1", "flat 2", "flat 3"):
        block.hole(79, "Hall", zone=zone, hours_ago=5)
    block.run()
    assert block.release("flat 5", "flat 6").status_code == 303
    asked = text_of(block.client.post("spot", data=HOLE | {"zone": "flat 4", "rh": 95}).text)
    assert "It touches 3 areas" in asked  # its own, and the two released ones, before any run has seen those
    assert "flat 5 Released → Cannot tell flat 6 Released → Cannot tell" in asked


def test_what_the_page_foresees_is_what_the_run_then_finds(block):
    chance = random.Random(35)
    short = {"ready": "Ready", "not_ready": "Too wet", "unknown": "Cannot tell"}
    for step in range(8):
        block.wait(days=3)
        zones = chance.sample(list(statuses(block)), 2)
        form = {"method": "borehole", "date": f"{block.now:%Y-%m-%dT%H:%M}"}
        for row, zone in enumerate(zones):
            hole = {"zone": zone, "place": "Door", "depth_mm": 32, "temperature": 20}
            hole["rh"] = chance.choice([78, 81, 83, 90]) + step / 10
            form |= {f"{row}.{name}": value for name, value in hole.items()}
        asked = block.client.post("visit", data=form).text
        foreseen = dict.fromkeys(zones, "Cannot tell")  # which the page leaves unsaid, unless it is new
        foreseen |= re.findall(
            r'"effect"><span>(.*?)</span>\s*<span>[^<]*<span class="status \w+">(.*?)<', asked
        )
        block.post("visit", "", **form)
        assert foreseen == {zone: short[statuses(block)[zone]] for zone in zones}


def test_a_confirmation_holds_only_for_the_effects_that_were_shown(block):
    form = SPILL | {"groups": "stair-a"}
    shown = fields_of(block.client.post("events", data=form).text)["sure"]
    block.hole(79, "Hall", zone="flat 1", hours_ago=100)  # someone else's, which the spill would overtake
    assert block.client.post("events", data=form | {"sure": shown}).status_code == 422


def test_a_program_is_not_asked_about_effects_and_goes_on_as_ever(house):
    reply = house.client.post("spot", data=HOLE | {"zone": "floor", "rh": 79}, headers={"Accept": "*/*"})
    assert (reply.status_code, reply.headers["location"]) == (303, "/sites/house/")


@pytest.mark.parametrize(
    ("page", "form"),
    [
        ("events", {"kind": "water", "day": "2025-07-01"}),
        ("areas", {"zones": "floor", "deadline": "2025-03-01"}),
        (f"{URL}/new", NEW | {"name": "Test house", "timezone": "UTC"}),
    ],
)
def test_only_a_person_is_asked_about_a_likely_slip(house, page, form):
    assert house.client.post(page, data=form).status_code == 422
    assert house.client.post(page, data=form, headers={"Accept": "*/*"}).status_code == 303


def test_one_form_sent_many_times_at_once_is_saved_once(house):
    def send(_):
        headers = {"Idempotency-Key": "the-same-form"}
        return house.client.post("share", data={"token_name": "Foreman", "role": "read"}, headers=headers)

    with ThreadPoolExecutor(4) as pool:
        assert sorted(reply.status_code for reply in pool.map(send, range(4))) == [200, 303, 303, 303]
    assert len(read_tokens(house.folder)) == 1


@pytest.mark.parametrize(
    "save",
    [
        lambda job: job.change("zone?zone=flat 1", cast="2025-01-05", covering="tile", **{"0.layer_mm": 90}),
        lambda job: job.change("zone?type=deck", **{"0.layer_mm": 120}),
        lambda job: job.post("areas", zones=["flat 1", "flat 4"], deadline="2025-09-01", join_group="show"),
        lambda job: job.post("areas", "Not ours", zones=["flat 2"], remove="yes"),
        lambda job: job.post("events", kind="heating", day="2025-05-01", groups="stair-b"),
        lambda job: job.post("coated", "", zones=["flat 3"], coated="2025-06-01"),
        lambda job: job.post("new-zone", **NEW),
        lambda job: job.change("job", customer="A customer"),
    ],
)
def test_undo_gives_the_description_back_and_keeps_what_was_saved_since(block, save):
    before = described(block)
    saved = save(block)
    assert described(block) != before
    block.change("site", name="Renamed meanwhile")
    assert block.undo(saved).status_code == 303
    assert described(block) == before | {"name": "Renamed meanwhile"}


def test_a_dry_reading_is_undone_in_one_tap_and_an_undo_can_be_undone(house):
    house.hole(95, "Door")
    undone = house.undo(house.hole(79, "Window"))
    assert spots(house) == [("Door", 95)]
    assert read_changes(house.folder)[-1].reason == "Undone after saving"
    house.undo(undone)
    assert spots(house) == [("Door", 95), ("Window", 79)]
    assert load_site(house.path).exclusions == []


@pytest.mark.parametrize("runs_between", [True, False])
@pytest.mark.parametrize(
    "save",
    [
        lambda job: job.hole(95, "Door"),
        lambda job: job.hole(84, "Door"),  # over the limit of 85 only with its uncertainty
        lambda job: job.post("events", **SPILL),
        lambda job: job.post(
            "visit", "", method="borehole", date="2025-06-01", table="place;rh;depth\nA;915;32"
        ),
    ],
)
def test_what_may_show_a_wet_floor_is_undone_only_with_a_reason(house, save, runs_between):
    house.hole(79, "Hall", hours_ago=72)
    saved = save(house)
    if runs_between:
        assert house.status != "ready"
    assert house.undo(saved, reason="").status_code == 422
    assert house.undo(saved, reason="It was another job's").status_code == 303
    assert (house.status, unread_rows(house.folder, load_site(house.path))) == ("ready", {})
    assert "It was another job's" in house.record()


def test_undo_takes_wet_as_the_practice_does(tmp_path):
    with Job(tmp_path, 'practice = "sweden"\n' + HEAD) as job:
        job.run()
        saved = job.hole(82.8, "Door", reason="")  # with 2 points and Sweden's 0.5, it is over 85
        assert job.undo(saved, reason="").status_code == 422


def test_a_wet_hole_that_is_typed_again_with_a_smaller_uncertainty_needs_a_reason(house):
    house.hole(83, "Door", hours_ago=2, uncertainty_rh=3)
    form = HOLE | {"zone": "floor", "rh": 83, "uncertainty_rh": 1, "date": "2025-06-01T11:00"}
    choice = re.search(r'name="(choice-\w+.meaning)"', house.post("spot", **form).text)[1]
    assert house.post("spot", "", **form, **{choice: "details"}).status_code == 422
    assert house.status == "not_ready"


def test_undoing_a_correction_or_a_reason_brings_the_wet_reading_back(house):
    house.hole(95, "Door")
    row = re.search(r"correct\?row=(\w+)", house.client.get("spots").text)[1]
    corrected = house.agree_to(f"correct?row={row}", **HOLE, zone="floor", rh=79, reason="A slip")
    assert house.status == "ready"
    house.undo(corrected)
    assert (house.status, spots(house)) == ("not_ready", [("Door", 95)])

    house.hole(79, "Hall")
    house.run()
    reopened = house.undo(house.close_place("Door"))
    assert house.status == "not_ready"
    assert house.undo(reopened, reason="").status_code == 422


def test_undoing_the_dry_retest_of_a_wet_place_opens_it_again(house):
    house.hole(86, "Door")
    house.run()
    house.wait(days=20)
    house.hole(81, "Hall")
    retest = house.hole(81, "Door")
    assert house.status == "ready"
    house.undo(retest)
    assert house.status != "ready"


def test_an_uploaded_file_is_left_out_by_undo_with_a_reason(tmp_path):
    with Job(tmp_path) as job:
        job.export(a=79)
        job.run()
        job.wait(days=1)
        saved = job.take_in(job.preview(logger=job.table(days=0, a=95)), source="logger")
        assert job.status == "not_ready"
        assert job.undo(saved, reason="").status_code == 422
        undone = job.undo(saved, reason="The neighbour's file")
        assert job.status == "ready"
        job.undo(undone)
        assert job.status == "not_ready"


def test_a_wet_day_is_not_put_months_back_by_the_order_of_its_loggers_other_files(tmp_path):
    with Job(tmp_path) as job:
        job.wait(days=2)
        earlier = pd.read_csv(StringIO(job.table(a=80)), parse_dates=["time"])
        today = pd.read_csv(StringIO(job.table(days=0, a=96)), parse_dates=["time"])
        earlier[:-1].to_csv(job.path / "exports/logger-1.csv", index=False, date_format="%d/%m/%Y %H:%M")
        today.to_csv(job.path / "exports/logger-2.csv", index=False, date_format="%m/%d/%Y %H:%M")
        assert [reason["code"] for reason in job.run()[0]["reasons"]][:1] == ["unread_input"]


def test_undo_removes_a_new_logger_with_its_files(house):
    before = described(house)
    saved = house.take_in(house.preview(probes=house.table(a=95)), source="+", **{"0.0.depth_mm": 32})
    house.hole(79, "Hall")
    assert house.status == "not_ready"
    house.undo(saved, reason="The neighbour's logger")
    assert (house.status, described(house)) == ("ready", before)


def test_undo_is_refused_once_a_later_save_has_changed_it_or_rests_on_it(house):
    first = house.change("zone", cast="2025-01-05")
    house.change("zone", cast="2025-01-09")
    added = house.post("new-zone", **NEW)
    house.hole(95, "Door", zone="hall")
    before = house.description
    for saved in (first, added):
        assert "a later save has changed it" in text_of(house.undo(saved, "A reason").text)
    assert house.description == before


def test_a_wet_hole_stays_with_its_area_when_a_new_name_is_undone(house):
    renamed = house.post("area?zone=floor", zone_name="Kitchen")
    house.hole(95, "Door", zone="Kitchen")
    house.run()
    house.undo(renamed)
    house.hole(79, "Hall")
    assert statuses(house) == {"floor": "not_ready"}


def test_a_save_is_undone_once_and_not_by_a_reader(house):
    saved = house.hole(79, "Hall")
    page = house.client.get(URL + saved.headers["location"])
    token = make_token(house.folder, "read", "Customer", "owner")
    as_reader = house.client.get(
        URL + saved.headers["location"], headers={"Authorization": f"Bearer {token}"}
    )
    assert 'id="saved"' not in as_reader.text
    assert house.undo(page).status_code == 303
    assert "taken back already" in house.undo(page).text


def test_a_signature_is_undone_only_with_a_reason(house):
    house.hole(79, "Hall")
    signed = house.sign(house.run()[0]["record"])
    assert house.undo(signed, reason="").status_code == 422
    assert house.undo(signed, reason="The wrong name").status_code == 303
    assert signed_records(house.folder)[0].standing_signatures == []


def test_a_site_a_link_and_a_calibration_can_be_undone_too(house):
    root = house.path.parent
    removed = house.undo(house.post(f"{URL}/new", **NEW, name="School", timezone="UTC"), "")
    assert not (root / "school/site.toml").exists()
    house.undo(removed)
    assert (root / "school/site.toml").exists()

    house.undo(house.post("share", token_name="Foreman", role="write"))
    assert read_tokens(house.folder) == []

    calibration = {"serial": "P-1", "calibration_date": "2025-01-10", "0.reading": 76, "0.reference": 75}
    house.post(f"{URL}/firm", **calibration)
    first = RegisterFolder(root).read()
    second = house.post(f"{URL}/firm", **calibration | {"calibration_date": "2025-05-10"})
    assert RegisterFolder(root).read() != first
    house.undo(second)
    assert RegisterFolder(root).read() == first


def test_a_correction_is_told_by_its_field_and_a_withdrawal_is_confirmed(house):
    house.hole(95, "Door")
    address = re.search(r"correct\?row=\w+", house.client.get("spots").text)[0]
    asked = house.client.post(address, data={"withdraw": "yes", "reason": "A slip"})
    assert "This reading will no longer be judged: floor, Door, 95 %" in text_of(asked.text)
    corrected = house.agree_to(address, **HOLE, zone="floor", rh=93, reason="A slip")
    assert (
        "Correction at floor, Door. RH, %: 95 → 93"
        in house.client.get(URL + corrected.headers["location"]).text
    )


def test_a_hole_with_no_time_of_drilling_is_questioned_where_the_practice_needs_one(tmp_path):
    with Job(tmp_path, 'practice = "finland"\n' + HEAD) as job:
        assert "not said when the hole was drilled" in job.hole(79, "Door").text


def test_a_schedule_may_number_each_stairs_flats_from_one_and_end_in_a_total(house):
    table = "Porras;Asunto;Huone;Kerros;Ala\nA;1;OH;1;40\nB;1;OH;1;42\nYhteensä;;;;82"
    form = {"name": "Block", "timezone": "UTC", "floor": "intermediate", "thickness_mm": 200, "table": table}
    form |= {"cast": "2025-01-01", "0.covering": "vinyl"}
    asked = text_of(house.client.post(f"{URL}/new?building", data=form).text)
    assert "It is a total or a heading" in asked
    assert "neither a storey nor a day" not in asked
    house.post(f"{URL}/new?building", "", **form)
    assert list(load_site(house.path.parent / "block").zones) == ["A 1 OH", "B 1 OH"]


def test_undo_removes_no_site_that_has_had_a_save_since(house):
    made = house.post(f"{URL}/new", **NEW, name="School", timezone="UTC")
    house.post(f"{URL}/sites/school/spot", **HOLE, zone="hall", rh=96)
    assert "a later save has changed it or rests on it" in house.undo(made, "").text
    assert (house.path.parent / "school/site.toml").exists()


def test_an_uncertainty_that_is_a_fraction_is_questioned(house):
    assert "less than any meter has" in house.hole(84, "Door", uncertainty_rh="0,02").text


def test_a_save_is_foreseen_while_a_run_is_reading_a_sites_first_file(tmp_path):
    with Job(tmp_path) as job:
        job.run()
        job.export(a=79)
        intake_of(job.path)
        asked = job.client.post("spot", data=HOLE | {"zone": "floor", "rh": 79})
        assert '1 area changes to "Ready to coat"' in text_of(asked.text)
