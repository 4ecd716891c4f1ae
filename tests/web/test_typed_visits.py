"""What the form for a visit asks, keeps and corrects."""

import html
import io
import re
from datetime import timedelta

import pytest
from PIL import Image

from slabwatch.config.reading import load_site
from slabwatch.editing.spot_entry import present_spots
from tests.web.job import BLOCK, HEAD, Job, fields_of, text_of

VISIT = {"zone": "floor", "method": "borehole", "date": "2025-06-01T10:00", "uncertainty_rh": 2}
HOLE = {"0.place": "MP 1", "0.depth_mm": 32, "0.rh": 91, "0.temperature": 20}
PROGRAM = {"Accept": "*/*"}
OWN_LAYOUT = "date,zone,place,depth_mm,rh,temperature,method,uncertainty_rh,air_temperature\n"
NEEDS_ROOM_IN_SERVICE = (
    'practice = "room"\npractices.room = { title = "Room", in_service_hours = 48 }\n' + HEAD
)


@pytest.fixture
def job(tmp_path):
    with Job(tmp_path, HEAD) as job:
        yield job


def spots_of(job):
    return present_spots(job.folder, load_site(job.path))


def saved(job, name):
    return [getattr(spot, name) for spot in spots_of(job).values()]


def send(job, page, form, answer=None):
    """Send a form, agree to what is asked, and give one answer to its choices."""
    reply = job.client.post(page, data=form)
    for _ in range(3):
        if 'id="question"' not in reply.text:
            break
        choices = dict.fromkeys(re.findall(r'name="(choice-\w+\.meaning)"', reply.text), answer or "")
        answers = choices | {"sure": fields_of(reply.text)["sure"], "why": "The air was mistyped"}
        reply = job.client.post(page, data=form | answers)
    assert reply.status_code == 303, text_of(reply.text)


def correct(job, row_id, answer=None, **fields):
    page = f"correct?row={row_id}"
    form = fields_of(job.client.get(page).text)
    names = ("zone", "place", "depth_mm", "rh", "temperature", "date", "uncertainty_rh", "air_temperature")
    kept = {name: value for name, value in form.items() if name.removesuffix("@unit") in names}
    send(job, page, kept | {"method": "borehole", "reason": "A slip"} | fields, answer)


@pytest.mark.parametrize(
    ("slip", "told"),
    [
        ({"0.depth_mm": "3,2"}, "type 32 mm"),
        ({"0.temperature": 68}, "If 68 is in °F, type 20."),
        ({"0.temperature": 50}, "go back and type 10."),
        ({"0.rh": 20, "0.temperature": 85}, "changed places"),
        ({"0.rh": 20, "0.temperature": 52}, "changed places"),
        ({"air_temperature": 45, "air_rh": 21}, "Is that its RH"),
        ({"0.edge_distance_m": 150}, "150 m from the nearest outer wall"),
        ({"drilled": "2025-06-01T09:00"}, "1 hour after it was drilled or covered, and the rules ask for 72"),
        ({"drilled": "2025-05-20T10:00"}, "12 days after it was drilled, and the rules allow 7"),
        ({"date": "2025-05-01T10:00"}, "over 14 days ago"),
    ],
)
def test_a_likely_slip_is_told_before_it_is_saved(job, slip, told):
    job.describe('practice = "finland"\n' + HEAD)
    assert told in text_of(job.post("visit", **VISIT | HOLE | slip).text)
    assert not spots_of(job)


def test_a_program_is_asked_nothing_new_and_adds_a_hole_once(job):
    for time in ("10:00", "10:05"):
        form = VISIT | HOLE | {"0.depth_mm": 4, "date": f"2025-06-01T{time}"}
        assert job.client.post("visit", data=form, headers=PROGRAM).status_code == 303
    assert saved(job, "depth_mm") == [4]


@pytest.mark.parametrize(("answer", "airs"), [("same", [12]), ("details", [21]), ("again", [12, 21])])
def test_a_hole_that_is_typed_again_is_what_its_measurer_says(job, answer, airs):
    send(job, "visit", VISIT | HOLE | {"air_temperature": 12})
    send(job, "visit", VISIT | HOLE | {"air_temperature": 21, "date": "2025-06-01T10:05"}, answer)
    assert saved(job, "air_temperature") == airs


def test_wet_figures_after_a_dry_reading_are_no_repeat(job):
    for time, rh in (("00:00", 86), ("11:00", 82), ("11:30", 86)):
        send(job, "visit", VISIT | HOLE | {"0.rh": rh, "date": f"2025-06-01T{time}"})
    assert saved(job, "rh") == [86, 82, 86]


@pytest.mark.parametrize(("answer", "place"), [("MP 1", "MP 1"), ("MP 01", "MP 01"), (None, "MP 01")])
def test_a_name_that_is_almost_a_known_one_is_that_place_only_if_chosen(job, answer, place):
    send(job, "visit", VISIT | HOLE)
    send(job, "visit", VISIT | HOLE | {"0.place": "MP 01", "0.rh": 90}, answer)
    assert saved(job, "place") == ["MP 1", place]


def test_two_spellings_have_one_pin_one_suggestion_and_one_closing(job):
    send(job, "visit", VISIT | HOLE | {"1.place": "mp1", "1.depth_mm": 32, "1.rh": 93, "1.temperature": 20})
    picture = io.BytesIO()
    Image.new("RGB", (40, 40)).save(picture, "PNG")
    job.client.post("plan", files={"plan": ("plan.png", picture.getvalue())})
    for place in ("MP-1", "MP1"):
        send(job, "plan", {"place": place, "left": 10, "top": len(place)})
    assert load_site(job.path).zones["floor"].pins == {"MP-1": (10, 3)}
    assert fields_of(job.client.get("plan").text)["place"] == ""
    assert re.findall(r'(?i)<option value="(mp.*?)">', job.client.get("visit").text) == ["MP 1"]
    (key,) = re.findall(r'(?i)<option value="(\w+)">[^<]*mp.?1', html.unescape(job.client.get("close").text))
    send(job, "close", {"place": key, "reason": "Wrong house"})
    assert job.run()[0]["readings"] == []


def test_a_refused_form_keeps_its_rows_although_the_list_has_changed(tmp_path):
    with Job(tmp_path, BLOCK) as job:
        job.run()
        form = fields_of(job.client.get("visit?listed&all").text) | {"method": "borehole"}
        assert form["5.zone"] == "flat 6"
        form |= {"5.place": "Hall", "5.rh": "915", "5.temperature": "20"}
        form |= {"29.zone": "Flat 1", "29.place": "Bath", "1029.depth_mm": "50", "1029.rh": "93"}
        form |= {"1029.temperature": "21"}
        shown_again = fields_of(job.client.post("visit?zone=flat 1", data=form).text)
        for name in form:
            if name[0].isdecimal():
                assert shown_again[name] == form[name], name
        send(job, "visit", form | {"5.rh": "91.5"})
        assert saved(job, "zone") == ["flat 6", "flat 1"]
        assert saved(job, "place") == ["Hall", "Bath"]


def test_a_named_place_with_no_figures_is_not_dropped_silently(job):
    form = fields_of(job.client.get("visit").text) | VISIT | HOLE | {"1.place": "Bath"}
    assert '"RH, %" is empty' in text_of(job.post("visit", **form).text)


def test_the_air_in_a_file_of_another_layout_can_be_corrected_and_the_record_tells(job):
    job.describe(NEEDS_ROOM_IN_SERVICE)
    (job.path / "spot-readings.csv").write_text(OWN_LAYOUT + "2025-05-30,floor,hall,32,79,20,borehole,2,12\n")
    assert job.status == "unknown"
    (row_id,) = spots_of(job)
    for air, status in ((21, "ready"), (12, "unknown"), (20, "ready")):
        correct(job, row_id, air_temperature=air)
        assert (job.status, saved(job, "air_temperature")) == (status, [air])
    record = job.record()
    assert re.search(r"°C: 12.{0,60}°C: 21.{0,40}Reason: A slip", record)
    assert "room at 12" not in record


def test_air_that_is_blanked_in_an_editor_stays_in_the_record(job):
    job.describe(NEEDS_ROOM_IN_SERVICE)
    for air in ("12", ""):
        row = f"2025-05-30,floor,hall,32,79,20,borehole,2,{air}\n"
        (job.path / "spot-readings.csv").write_text(OWN_LAYOUT + row)
        job.run()
    assert re.search(r"room at 12 °C \(.*(removed|withdrawn|changed)", job.record())


def test_a_visits_correction_spares_other_days_and_other_meters(job):
    send(job, "visit", VISIT | HOLE | {"date": "2025-05-25T10:00", "instrument": "A"})
    for place, time, instrument in (("b", "10:00", "A"), ("c", "10:20", "A"), ("d", "10:40", "B")):
        send(
            job,
            "visit",
            VISIT | HOLE | {"0.place": place, "date": f"2025-06-01T{time}", "instrument": instrument},
        )
    before = spots_of(job)
    changes = {"instrument": "A", "calibration_date": "2025-04-01", "date": "2025-05-31T10:00"}
    correct(job, list(before)[1], "visit", **changes)
    assert saved(job, "calibration_date") == ["", "2025-04-01", "2025-04-01", ""]
    moved = [old.time - new.time for old, new in zip(before.values(), spots_of(job).values(), strict=True)]
    assert moved == [timedelta(days=days) for days in (0, 1, 1, 1)]


def test_a_correction_in_us_units_leaves_the_other_figures_as_they_were(job):
    send(job, "visit", VISIT | HOLE | {"0.temperature": 20.3, "0.depth_mm": 33})
    job.describe('units = "us"\n' + HEAD)
    correct(job, next(iter(spots_of(job))), rh=90)
    assert saved(job, "temperature") + saved(job, "depth_mm") == [20.3, 33]


def test_an_unread_row_keeps_its_unit_on_the_way_to_its_correction(job):
    send(job, "visit", VISIT | HOLE)
    path = job.path / "spot-readings.csv"
    path.write_text(path.read_text().replace(",32,91,20,", ",4 cm,915,20,"))
    (address,) = re.findall(r'href="(correct\?row=\w+)"', job.client.get("spots").text)
    assert fields_of(job.client.get(address).text)["depth_mm"] == "4 cm"
