"""Buildings, their areas and their days, as a hurried contractor enters them. Today is 1 June 2025."""

import io
import tomllib

import pytest
import xlsxwriter
from PIL import Image, ImageDraw

from slabwatch.config.reading import load_site
from slabwatch.editing.area_choice import group_sets
from slabwatch.editing.build_ups import floor_type_words
from tests.store.test_plans import dense_pdf
from tests.web.job import BLOCK, HEAD, URL, Job, fields_of, text_of
from tests.web.phone import on_phone

# Two storeys, cast a week apart. Each has two flats in stair A and one in stair B.
TOWER = (
    BLOCK.partition('"flat 1"')[0]
    + """
101 = { floor = "deck", cast = 2025-01-01, groups = ["storey-1", "stair-a"], deadline = 2025-05-01 }
102 = { floor = "deck", cast = 2025-01-01, groups = ["storey-1", "stair-a"] }
103 = { floor = "deck", cast = 2025-01-01, groups = ["storey-1", "stair-b"] }
201 = { floor = "deck", cast = 2025-01-08, groups = ["storey-2", "stair-a"] }
202 = { floor = "deck", cast = 2025-01-08, groups = ["storey-2", "stair-a"] }
203 = { floor = "deck", cast = 2025-01-08, groups = ["storey-2", "stair-b"] }
store = { floor = "deck", cast = 2024-12-01, groups = ["storey-0"] }
"""
)
DECK = {"floor": "intermediate", "thickness_mm": 200, "cast": "2025-02-01", "0.covering": "vinyl"}
HOUSE = {
    "name": "Villa",
    "timezone": "UTC",
    "zone_name": "hall",
    "floor": "intermediate",
    "thickness_mm": 200,
    "cast": "2025-02-01",
    "covering": "vinyl",
}


@pytest.fixture
def job(tmp_path):
    with Job(tmp_path, TOWER) as job:
        yield job


def events(job):
    return tomllib.loads(job.description).get("events", [])


def tick(phone, *groups):
    for group in groups:
        phone.page.check(f"[name=within][value={group}]")


def test_a_stair_and_a_storey_mean_the_areas_in_both_and_doubtful_days_are_asked_about(job, browser):
    with on_phone(job, browser, "areas", "areas") as phone:
        tick(phone, "storey-2", "stair-a")
        phone.fill({"deadline": "2025-05-20"})
        phone.press("Save")
        assert "The deadline, 20 May 2025, has passed already" in phone.text
        phone.look()
        phone.tap("#question [name=back]")
        phone.fill({"deadline": "2025-08-20"})
        phone.save()
        zones = load_site(job.path).zones
        assert [name for name in zones if str(zones[name].deadline).startswith("2025-08")] == ["201", "202"]

        phone.page.goto(phone.home + "events")
        phone.fill({"kind": "water", "day": "2025-05-30"})
        phone.press("Save")
        assert "applies to the whole site: all 7 areas" in phone.text
        phone.tap("#question [name=back]")
        tick(phone, "storey-2", "stair-a")
        phone.press("Save")
        assert "Only those in Storey 2 and also in Stair A: 2 areas (201, 202)" in phone.text
        assert "All of Storey 2 and Stair A: 5 areas" in phone.text
        assert not phone.page.locator("#question :checked").count()
        phone.page.check("[value=narrow]")
        phone.save()
        assert [event["zones"] for event in events(job)] == [["201", "202"]]


def test_a_building_needs_its_days_between_storeys_and_opens_its_check_with_the_pours(job, browser):
    with on_phone(job, browser, "building", "../../new?building") as phone:
        phone.page.check("[value=intermediate]")
        phone.fill({"name": "test block", "timezone": "UTC", "storeys": 2, "flats": 3, "0.covering": "vinyl"})
        phone.fill({"thickness_mm": 200, "cast": "2025-02-01"})
        phone.press("Show when it will be dry")
        assert "Write 0 only if all the storeys are cast on the same day" in phone.text
        phone.fill({"cycle_days": 14})
        phone.press("Show when it will be dry")
        phone.look()
        assert "Cast on 1 Feb 2025: 6 areas, Storey 1 Cast on 15 Feb 2025: 6 areas, Storey 2" in phone.text
        assert "12 areas in 2 pours" in phone.text
        assert 'already a site "Test block", with 7 areas' in phone.text
        assert "/sites/house/" in phone.text
        assert len(list(job.path.parent.glob("*/site.toml"))) == 1


def test_a_dense_pdf_is_refused_and_a_plan_of_one_bit_shows_its_lines(tmp_path, browser):
    picture = Image.new("1", (4000, 1000), 1)
    for x in (1000, 2001):
        ImageDraw.Draw(picture).line((x, 0, x, 1000), fill=0)
    picture.save(content := io.BytesIO(), "PNG")
    with Job(tmp_path, HEAD) as job, on_phone(job, browser, "plan", "plan") as phone:
        phone.send("plan", "plan.pdf", dense_pdf(1_500_000).getvalue())
        phone.press("Upload the plan")
        assert "take a screenshot" in phone.text
        phone.send("plan", "plan.png", content.getvalue())
        phone.save("Upload the plan")
        phone.look()
        served = Image.open(io.BytesIO(phone.page.request.get(phone.home + "plan.jpg").body())).convert("L")
        assert max(served.getpixel((x, 100)) for x in (500, 1000)) < 128


@pytest.mark.parametrize(
    ("ticks", "zones"),
    [
        ({"within": ["storey-1", "storey-2"]}, ["101", "102", "103", "201", "202", "203"]),
        ({"within": ["storey-1", "storey-2", "stair-b"]}, ["103", "203"]),
        ({"within": ["storey-1", "stair-b"], "zones": "store"}, ["103", "store"]),
        ({"groups": ["storey-1", "stair-b"]}, ["101", "102", "103", "203"]),
    ],
)
def test_ticks_add_up_in_one_list_and_narrow_across_lists_but_a_programs_groups_add_up(job, ticks, zones):
    job.post("areas", join_group="east", **ticks)
    assert load_site(job.path).groups["east"] == zones


def test_groups_that_share_an_area_are_never_in_one_list(job):
    job.post("areas", zones=["101", "201"], join_group="wet room")
    job.post("areas", zones=["101", "102"], join_group="east")
    job.post("areas", zones=["103"], join_group="west")
    job.post("areas", zones=["store"], join_group="stair b")
    site = load_site(job.path)
    assert [groups for _, groups in group_sets(site)][1:] == [
        ["stair-a", "stair-b"],
        ["east", "west"],
        ["wet room"],
    ]
    assert site.groups["stair-b"] == ["103", "203", "store"]


def test_a_wetting_may_be_given_to_both_whole_groups(job):
    form = {"kind": "screed", "day": "2025-05-30", "screed_mm": 5, "within": ["storey-1", "stair-b"]}
    asked = job.client.post("events", data=form).text
    choice = next(name for name in fields_of(asked) if name.endswith(".meaning"))
    job.post("events", "", **form, **{choice: "wide"})
    assert [event["zones"] for event in events(job)] == [["101", "102", "103", "203"]]


BUILDING = "new-zone?building"
SCHEDULE = "flat;storey\nA1;3\nA2;4"


@pytest.mark.parametrize(
    ("page", "form", "words"),
    [
        ("areas", {"within": ["storey-0", "stair-a"], "area_m2": 9}, "No area is in Storey 0 and also in"),
        ("areas", {"within": ["storey-0", "storey-1", "stair-a"], "area_m2": 9}, "You ticked Storey 0, but"),
        (
            "areas",
            {"groups": "stair-b", "cast": "2025-02-01"},
            "Storey 1 and Storey 2 would be one pour of 2",
        ),
        ("areas", {"zones": "201", "cast": "2025-01-01"}, "Storey 1 and Storey 2 would be one pour of 4"),
        ("areas", {"zones": "201", "deadline": "2025-01-08"}, "201 is cast on 8 Jan 2025, so it cannot be"),
        ("areas", {"zones": "201", "deadline": "2052-06-01"}, "years from today"),
        ("areas", {"zones": "201", "cast": "2015-01-08"}, "years from today"),
        ("areas", {"zones": "101", "cast": "2025-05-02"}, "move the deadline too"),
        (BUILDING, DECK | {"table": SCHEDULE}, "Write 0 only if"),
        (BUILDING, DECK | {"table": SCHEDULE, "cycle_days": 0}, "Storey 3 and Storey 4 would be one pour"),
        (BUILDING, DECK | {"table": "flat;room\nA1;hall\nA2;hall"}, "2 rows with neither a storey nor a day"),
        (
            BUILDING,
            DECK | {"floor_type": "deck", "table": "flat;storey;cast\nA1;3;2025-01-08"},
            "Storey 2 and Storey 3 would be",
        ),
        (BUILDING, DECK | {"table": SCHEDULE, "cycle_days": 7, "deadline": "2025-01-31"}, "cannot be coated"),
        ("events", {"kind": "water", "day": "2025-06-02"}, "has not come yet"),
        ("events", {"kind": "heating", "day": "2052-06-02"}, "years from today"),
        ("events", {"kind": "heating", "day": "2025-06-02", "until": "2052-07-01"}, "years from today"),
        ("events", {"kind": "dehumidifier", "day": "2024-06-02"}, "comes before that"),
        ("what-if", {"zone": "101", "ready_by": "2025-05-31"}, "A what-if looks ahead"),
        ("what-if", {"zone": "101", "heating_from": "2025-05-31"}, "A what-if looks ahead"),
    ],
)
def test_what_can_hardly_be_meant_is_not_saved_unasked(job, page, form, words):
    assert words in text_of(job.post(page, **form).text)
    assert job.description == TOWER


def test_a_schedule_whose_storeys_and_days_are_merged_cells_makes_a_pour_of_each_storey(job):
    with xlsxwriter.Workbook(content := io.BytesIO()) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["Storey", "Cast", "Flat", "Room"])
        for top, storey, day in ((1, "3", "2025-02-01"), (3, "4", "2025-02-20")):
            for column, cell in enumerate((storey, day, f"A{storey}")):
                sheet.merge_range(top, column, top + 1, column, cell)
            sheet.write_column(top, 3, ["hall", "bathroom"])
    asked = job.client.post(BUILDING, data=DECK, files={"file": ("rooms.xlsx", content.getvalue())})
    pours = "4 areas in 2 pours Cast on 1 Feb 2025: 2 areas, Storey 3 Cast on 20 Feb 2025: 2 areas, Storey 4"
    assert pours in text_of(asked.text)


def test_a_casting_is_not_moved_past_a_reading_unasked(job):
    job.hole(80, "a", zone="102", hours_ago=48)
    assert "102 was measured on 30 May" in text_of(job.change("zone?zone=102", cast="2025-05-31").text)


def test_a_deadline_that_has_merely_passed_holds_up_no_correction(job):
    assert job.change("zone?zone=101", area_m2="30").status_code == 303


def test_a_program_that_says_0_days_between_storeys_gets_one_pour(job):
    counts = {"storeys": 2, "flats": 1, "first_storey": 3, "cycle_days": 0, "0.room": "hall"}
    assert job.post(BUILDING, **DECK, **counts).status_code == 303
    assert load_site(job.path).pours["301 hall"] == ("301 hall", "401 hall")


def test_the_same_answers_give_the_same_site_and_a_corrected_one_asks_first(job):
    def site_count():
        return len(list(job.path.parent.glob("*/site.toml")))

    job.clock.move_to(job.folder.description.stat().st_mtime)  # a file's age is by the real clock
    for _ in range(2):
        assert job.post(f"{URL}/new", "", **HOUSE).status_code == 303
    assert site_count() == 2
    corrected = HOUSE | {"thickness_mm": 220}
    assert "at /sites/villa/" in text_of(job.post(f"{URL}/new", **corrected).text)
    assert site_count() == 2
    for _ in range(2):
        job.post(f"{URL}/new", "", **corrected)
    assert site_count() == 3


def test_an_event_sent_twice_is_saved_once_and_a_corrected_one_asks_first(job):
    screed = {"kind": "screed", "day": "2025-05-30", "screed_mm": 5, "within": "storey-1"}
    for _ in range(2):
        assert job.post("events", **screed).status_code == 303
    assert "Saving adds a second one" in text_of(job.post("events", **screed | {"screed_mm": 8}).text)
    assert [(event["group"], event["thickness_mm"]) for event in events(job)] == [("storey-1", 5)]


def test_a_release_sent_twice_is_saved_once_even_on_the_next_day(job):
    for zone in ("101", "103"):
        job.hole(80, "a", zone=zone)
    for days in (0, 1, 0):
        job.run()
        assert job.release("102").status_code == 303
        job.wait(days=days)
    assert len(load_site(job.path).releases) == 1


def test_a_floor_type_that_the_pages_named_is_called_in_the_readers_language():
    assert floor_type_words("hollow-core-2")["en"] == "Hollow core with topping 2"
    assert floor_type_words("deck")["fi"] == "deck"
