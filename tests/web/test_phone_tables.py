"""Measurers' tables as they come, in a block whose flats have a dry room and a bathroom.

The slab is 80 mm thick and dries one way, so it is judged at 0.4 × 80 = 32 mm. With an uncertainty of 2, a
reading of 80 % is under the limit of 85 %, and one of 91 % is over it.
"""

import io
import re
import tomllib

import pytest
import xlsxwriter

from slabwatch.config.reading import load_site
from slabwatch.editing.spot_entry import present_spots, unread_rows
from tests.web.job import BLOCK, Job, fields_of, text_of
from tests.web.phone import on_phone

FLATS = ("201", "202", "203")
DESCRIPTION = BLOCK.partition('"flat 1"')[0] + "".join(
    f'"{flat} {room}" = {{ floor = "deck", cast = 2025-01-0{flat[-1]} }}\n'
    for flat in FLATS
    for room in ("dry room", "bathroom")
)
HEADER = "Asunto;Tila;Piste;Syvyys;RH;Lämpötila"


@pytest.fixture
def job(tmp_path):
    with Job(tmp_path, DESCRIPTION) as job:
        yield job


def table_of(*lines):
    return "\n".join([HEADER, *lines]).replace(";", "\t")


def saved(job):
    spots = present_spots(job.folder, load_site(job.path)).values()
    return sorted((spot.zone, spot.place, spot.depth_mm, spot.rh) for spot in spots)


def unread(job):
    rows = unread_rows(job.folder, load_site(job.path)).values()
    return [(row.cells["zone"], row.cells["rh"]) for row in rows]


def ready(job):
    return [verdict["zone"] for verdict in job.run() if verdict["status"] == "ready"]


def send(job, table, *answers, page="visit"):
    """Send a table and confirm it. Give each question that offers it one of the answers."""
    form = {"method": "borehole", "date": f"{job.now:%FT%H:%M}", "uncertainty_rh": 2, "table": table}
    reply = job.client.post(page, data=form)
    first_page = text_of(reply.text)
    for _ in range(3):
        if 'id="question"' not in reply.text:
            break
        form["sure"] = fields_of(reply.text)["sure"]
        for name, option in re.findall(r'name="(choice-\w+\.meaning)" value="([^"]*)"', reply.text):
            if option in answers:
                form[name] = option
        reply = job.client.post(page, data=form)
    return first_page, reply


def choose(phone, question, answer):
    phone.page.locator("fieldset", has_text=question).get_by_label(answer, exact=True).check()


def test_a_guess_makes_nothing_ready_until_it_is_answered_and_the_other_rows_do(job, browser):
    table = table_of(
        "201;KPH:n oven edessä;1;32;80;20",
        "202;ET;1;32;80;20",
        ";KHH;2;32;80,5;20",
        ";Keskiarvo;;32;80,3;20",
        "203;KHH;1;32;79;20",
        "Sisäilma;;;;38;21",
    )
    with on_phone(job, browser, "tables", "visit") as phone:
        phone.fill({"uncertainty_rh": 2})
        phone.fill({"table": table})
        phone.press("Save")
        assert "A guess: it may be in 201 dry room, 201 bathroom" in phone.text
        assert "sums up other rows" in phone.text
        assert phone.page.locator("#question fieldset").count() == 2  # for the two words, not the three rows
        assert phone.page.locator("#question :checked").count() == 0
        choose(phone, '"KHH"', "bathroom")
        phone.save()
        assert ready(job) == ["202 dry room", "202 bathroom", "203 bathroom"]
        assert {spot.air_rh for spot in present_spots(job.folder, load_site(job.path)).values()} == {38}

        phone.press("Say which area")
        choose(phone, "oven edessä", "201 dry room")
        phone.save()
        phone.verdict()
        assert ready(job) == ["201 dry room", "202 dry room", "202 bathroom", "203 bathroom"]

        job.wait(days=1)
        phone.page.goto(phone.home + "visit")
        phone.fill({"table": table + "\n201\tKHH\t2\t32\t91\t20"})
        phone.press("Save")
        assert "4 rows have the same place and figures as a reading that is saved already" in phone.text
        assert "201 bathroom, place KHH 2: 91 %" in phone.text
        phone.save()
        phone.verdict()
        assert len(saved(job)) == 5
        phone.page.goto(phone.home + "spots")
        assert '"KHH" is in: bathroom' in phone.text
        phone.look()


def test_a_workbook_with_merged_cells_is_read_by_place_around_its_bad_row(job, browser):
    with xlsxwriter.Workbook(content := io.BytesIO()) as workbook:
        sheet = workbook.add_worksheet()
        sheet.merge_range("A1:F1", "Fuktmätning, plan 2")
        sheet.merge_range("A2:A3", "Lgh")
        sheet.merge_range("B2:B3", "Rum")
        sheet.merge_range("C2:D2", "RF %")
        sheet.merge_range("E2:F2", "Temp °C")
        sheet.write_row("C3", ["3,2 cm", "1,3 cm", "1,3 cm", "3,2 cm"])
        sheet.merge_range("A4:A6", "201")
        sheet.write_row("B4", ["Kök", 80, 70, 19.5, 20.5])
        sheet.write_row("B5", ["Medel", 80, 70])
        sheet.write_row("B6", ["Badrum", 81, 71, 19.5, 20.5])
        sheet.write_row("A7", [202, "Badrum", "over", 70, 20, 20])
    with on_phone(job, browser, "workbook", "visit") as phone:
        phone.fill({"uncertainty_rh": 2})
        phone.send("file", "protokoll.xlsx", content.getvalue())
        phone.press("Save")
        assert "201 bathroom, place Badrum: 81 %, at 32 mm, 20.5 °C" in phone.text
        phone.save()
        assert "Rows that cannot be read" in phone.text
    assert [(zone, depth_mm, rh) for zone, _, depth_mm, rh in saved(job)] == [
        ("201 bathroom", 13, 71),
        ("201 bathroom", 32, 81),
        ("201 dry room", 13, 70),
        ("201 dry room", 32, 80),
        ("202 bathroom", 13, 70),
    ]


def test_a_schedules_merged_cells_count_for_each_of_their_rows(job, browser):
    with xlsxwriter.Workbook(content := io.BytesIO()) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row("A1", ["Kerros", "Asunto", "Tila", "Päällyste", "Valettu"])
        sheet.merge_range("A2:A4", "3")
        sheet.merge_range("B2:B3", "301")
        sheet.write("B4", "302")
        sheet.write_column("C2", ["OH", "MH", "OH"])
        sheet.merge_range("D2:D4", "parketti")
        sheet.merge_range("E2:E4", "3.2.2025")
    with on_phone(job, browser, "schedule", "new-zone?building") as phone:
        phone.fill({"floor_type": "deck", "cast": "2025-01-01"})
        phone.send("file", "tilat.xlsx", content.getvalue())
        phone.tap("form[method=post] > button")
        phone.save()
    zones = load_site(job.path).zones
    for name in ("301 OH", "301 MH", "302 OH"):
        zone = zones[name]
        assert (zone.groups, zone.covering.name, f"{zone.cast:%F}") == (["storey-3"], "parquet", "2025-02-03")


def test_a_blind_confirmation_confirms_no_guess_and_holds_up_only_its_flat(job):
    sound = [f"{flat};{room};1;32;80;20" for flat in FLATS for room in ("OH", "KPH")]
    send(job, table_of(*sound, "201;hall by the WC;2;32;91;20", "202;OH;2;32;91;5;20"))
    assert ready(job) == ["203 dry room", "203 bathroom"]
    assert "room_names" not in job.description

    # A row that is deleted by hand may have been anyone's.
    path = job.path / "spot-readings.csv"
    path.write_text("".join(line for line in path.read_text().splitlines(True) if "WC" not in line))
    assert "201 dry room" not in ready(job)


def test_an_undated_table_is_added_again_only_as_a_new_measurement(job):
    table = table_of("201;OH;1;32;80;20", "202;WC;1;32;80;20")
    send(job, table)
    job.wait(minutes=1)
    page, _ = send(job, table)
    assert "Already saved, and not added again: 201 dry room" in page
    assert (len(saved(job)), unread(job)) == (1, [("202 WC", "80")])
    send(job, table, "new")
    assert len(saved(job)) == 2


def test_a_wet_row_is_not_dropped_unasked_once_its_place_has_read_drier(job):
    send(job, table_of("201;OH;1;32;91;20"))
    job.wait(days=7)
    send(job, table_of("201;OH;1;32;80;20"))
    job.wait(days=7)
    assert send(job, table_of("201;OH;1;32;91;20"))[1].status_code == 422


def test_two_rooms_holes_of_one_number_are_two_places_so_that_neither_closes_the_other(job):
    send(job, table_of("201;OH;MP1;32;91;20"))
    send(job, table_of("201;MH;MP1;32;80;20"))
    assert [place for _, place, _, _ in saved(job)] == ["MH MP1", "OH MP1"]


@pytest.mark.parametrize("header", ["Mittapiste", "Asunto/tila", "Sijainti"])
def test_one_cell_may_hold_the_flat_the_room_and_the_point(job, header):
    send(job, f"{header};Syvyys;RH;T\n201 OH MP1;32;80;20\nAs 201 KPH, MP 2;32;81;20\n202 WC MP3;32;82;20")
    assert [(zone, rh) for zone, _, _, rh in saved(job)] == [("201 bathroom", 81), ("201 dry room", 80)]
    assert saved(job)[1][1].endswith("OH MP1")
    assert unread(job) == [("202 WC", "82")]


def test_a_mean_that_is_wetter_than_its_holes_is_kept_unless_the_user_leaves_it_out(job):
    table = table_of("201;OH;1;32;80;20", "201;Keskiarvo;;32;91;20", "202;OH;1;32;80;20")
    send(job, table, "leave")
    assert (len(saved(job)), unread(job)) == (2, [])
    send(job, table)
    assert (len(saved(job)), unread(job)) == (2, [("201 ?", "91")])


def test_rows_that_name_only_their_flats_get_one_question_and_are_not_remembered(job):
    table = table_of(*[f"{flat};;{place};32;80;20" for flat in FLATS for place in ("a", "b", "c")])
    page, _ = send(job, table, "201 dry room")
    assert page.count("Which area") == 1
    assert {zone for zone, *_ in saved(job)} == {f"{flat} dry room" for flat in FLATS}
    assert "room_names" not in job.description


def test_undo_forgets_an_answer_and_a_wet_row_that_is_placed_again_counts(job):
    send(job, table_of("201;OH;1;32;80;20", "201;KHH;2;32;91;20"))
    for is_undone in (True, False):
        _, reply = send(job, "", "201 dry room", page="spots")
        assert tomllib.loads(job.description)["room_names"] == {"KHH": "dry room"}
        if is_undone:
            assert job.undo(reply, "The wrong room").status_code == 303
            assert not load_site(job.path).room_names
    assert job.run()[0]["status"] == "not_ready"
