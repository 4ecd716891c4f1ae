"""A block of flats, worked through the real routes."""

import io
import re
import tomllib
from datetime import timedelta

import pytest
import xlsxwriter
from fpdf import FPDF
from PIL import Image
from python_calamine import CalamineWorkbook

from slabwatch.config.reading import load_site
from slabwatch.ingest.zone_finder import ZoneFinder
from slabwatch.verdict.zones import zone_rules
from tests.web.job import BLOCK, HEAD, Job, fields_of, pdf_text, text_of

DECK = {"floor": "intermediate", "thickness_mm": 200, "cast": "2025-01-01", "0.covering": "vinyl"}


@pytest.fixture
def job(tmp_path):
    with Job(tmp_path, BLOCK) as job:
        yield job


def confirmed(job, page, files=None, **form):
    """Send a form, and then its preview. Return the preview's text."""
    preview = job.client.post(page, data=form, files=files).text
    assert 'id="question"' in preview, text_of(preview)
    answer = {name: value for name, value in fields_of(preview).items() if name != "back"}
    assert job.client.post(page, data=answer).status_code == 303
    return text_of(preview)


def visit(job, table, **form):
    return confirmed(
        job, "visit", method="borehole", date=f"{job.now:%FT%H:%M}", uncertainty_rh=2, table=table, **form
    )


def statuses(job):
    return {verdict["zone"]: verdict["status"] for verdict in job.run()}


def test_storeys_and_flats_make_a_line_for_each_area(job):
    rooms = {"0.room": "dry room", "1.room": "bathroom", "1.covering": "waterproofing"}
    counts = {
        "storeys": 6,
        "flats": 8,
        "first_storey": 2,
        "stairs": 2,
        "cycle_days": 14,
        "deadline": "2025-06-01",
    }
    before = len(job.description.splitlines())
    assert job.post("new-zone?building", **DECK, **rooms, **counts).status_code == 303
    site = load_site(job.path)
    last = site.zones["708 bathroom"]
    assert (len(site.zones), last.groups) == (6 + 96, ["storey-7", "stair-b", "bathroom"])
    assert str(last.cast.date()) == "2025-03-12"
    assert str(last.deadline.date()) == "2025-08-10"
    assert last.covering.limit_rh == 90
    assert len(job.description.splitlines()) - before < 96 + 10
    assert len(set(site.pours.values())) == 1 + 6
    assert "already an area" in job.post("new-zone?building", **DECK, **rooms, **counts).text


def test_a_room_schedule_keeps_its_sound_rows_and_names_the_bad_one(job):
    rows = [
        ["Asunto", "Huone", "Krs", "Pinta-ala m2", "Päällyste"],
        ["A 1", "OH", "2. krs", 24.5, "parketti"],
    ]
    rows += [["A 1", "KPH", 2, 4, "Vedeneriste"], ["A 2", "OH", 2, 20, "korkki"], ["A 9", "MH", 3, 12, ""]]
    with xlsxwriter.Workbook(content := io.BytesIO()) as workbook:
        sheet = workbook.add_worksheet()
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
    preview = confirmed(
        job, "new-zone?building", {"file": ("tilat.xlsx", content.getvalue())}, **DECK, cycle_days=7
    )
    assert 'Line 4: A 2, OH, 2, 20, korkki Left out: There is no covering "korkki"' in preview
    new = {name: zone for name, zone in load_site(job.path).zones.items() if name.startswith("A ")}
    assert {
        name: (zone.groups, zone.area_m2, zone.covering.name, zone.cast.day) for name, zone in new.items()
    } == {
        "A 1 OH": (["storey-2"], 24.5, "parquet", 1),
        "A 1 KPH": (["storey-2"], 4, "waterproofing", 1),
        "A 9 MH": (["storey-3"], 12, "vinyl", 8),
    }


@pytest.mark.parametrize(
    ("form", "depths_mm"),
    [
        ({"floor": "filigree", "thickness_mm": 200, "plank_mm": 50}, [50]),
        ({"floor": "steel_deck", "thickness_mm": 150}, [60]),
        ({"floor": "hollow_core", "thickness_mm": 60, "hollow_core": "O27"}, [24, 80]),
        (
            {"floor": "hollow_core_screed", "thickness_mm": 30, "hollow_core": "O20", "screed": "screed"},
            [70, 12],
        ),
        (
            {
                "floor": "floating",
                "thickness_mm": 50,
                "insulation_mm": 30,
                "screed": "calcium-sulphate-screed",
            },
            [20],
        ),
    ],
)
def test_each_kind_of_floor_is_judged_at_its_own_depths(job, form, depths_mm):
    assert job.post("floor?type=deck", **form).status_code == 303
    assert [limit.depth_mm for limit in zone_rules(load_site(job.path), "flat 3").limits] == depths_mm


def test_areas_change_many_at_a_time_and_one_alone_leaves_its_floor_type_be(job):
    job.post(
        "areas",
        groups="stair-b",
        zones="flat 1",
        covering="linoleum",
        deadline="2025-07-01",
        join_group="east",
    )
    job.change("zone?zone=flat 2", **{"0.layer_mm": "90"})
    job.change("zone?type=deck", **{"0.layer_mm": "100"})
    site = load_site(job.path)
    assert site.groups["east"] == ["flat 1", "flat 4", "flat 5", "flat 6"]
    assert [zone.covering.limit_rh for zone in site.zones.values()] == [90, 85, 85, 90, 90, 90]
    assert [zone.layers[0].thickness_mm for zone in site.zones.values()] == [100, 90, 100, 100, 100, 100]
    assert re.search(r"Floor type, deck.*80 -> 100", job.record("flat-3"))


def test_removing_areas_takes_them_out_of_events_and_releases(job):
    job.post("events", kind="water", day="2025-03-01", groups="stair-a")
    job.post("events", kind="water", day="2025-03-02", zones=["flat 1", "flat 4"])
    assert job.post("areas", "Never built", groups="stair-a", remove="yes").status_code == 303
    assert [event.get("zones") for event in tomllib.loads(job.description)["events"]] == [["flat 4"]]


def test_a_bad_row_is_kept_and_holds_up_the_floors_until_it_is_mended(job):
    preview = visit(
        job,
        "Asunto\tPiste\tSyvyys\tRH\tT\n1\tMP1\t32\t80,1\t20\nAs. 2\tMP1\t32\t80,4\t20\n33\tMP1\t32\t91\t20",
    )
    assert "flat 2, place MP1: 80.4 %, at 32 mm, 20 °C" in preview
    assert 'Line 4: 33, MP1, 32, 91, 20 To correct: there is no area "33"' in preview
    assert set(statuses(job).values()) == {"unknown"}
    page = re.search(r'href="(correct\?row=\w+)"', job.client.get("spots").text)[1]
    form = fields_of(job.client.get(page).text) | {"zone": "flat 3", "method": "borehole", "reason": "A slip"}
    del form["withdraw"]
    confirmed(job, page, **form)
    assert list(statuses(job).values()) == ["ready", "ready", "not_ready"] + ["unknown"] * 3
    assert "These areas of its pour are, or may be, too wet: flat 3" in text_of(
        job.client.get("release").text
    )
    assert "do not vouch" in job.release("flat 4").text


def test_a_withdrawn_bad_row_leaves_nothing_open(job):
    visit(job, "flat;place;depth;rh;temp\n1;a;32;80;20\nmean;;32;91;20")
    job.run()
    page = re.search(r'href="(correct\?row=\w+)"', job.client.get("spots").text)[1]
    confirmed(job, page, withdraw="yes", reason="It is no reading")
    assert statuses(job)["flat 1"] == "ready"


@pytest.mark.parametrize(
    ("typed", "zone"),
    [
        (("As. 201", "KPH", ""), "201 bathroom"),
        (("201", "", "kph, seinän vieri"), "201 bathroom"),
        (("Lgh 201", "Sovrum", ""), "201 dry room"),
        (("201 dry room", "", "by the bathroom door"), "201 dry room"),
        (("201", "", "MP1"), ""),
        (("201", "Sauna", ""), ""),
        (("202", "KPH", ""), ""),
        (("0202", "", ""), "202 dry room"),
        (("20", "", ""), ""),
        (("A201", "KPH", ""), "201 bathroom"),
        (("B 201", "KPH", ""), ""),
    ],
)
def test_a_measurers_name_finds_its_area_only_if_one_fits(tmp_path, typed, zone):
    names = ("201 dry room", "201 bathroom", "202 dry room")
    (tmp_path / "site.toml").write_text(
        BLOCK.partition('"flat 1"')[0]
        + "".join(f'"{name}" = {{ floor = "deck", groups = "stair-a" }}\n' for name in names)
    )
    assert ZoneFinder(load_site(tmp_path)).find(*typed)[0] == zone


def test_a_storey_is_handed_over_as_one_signed_pdf_and_a_workbook(job, cli, tmp_path):
    visit(job, "flat;place;depth;rh;temp;air rh\n1;a;32;80;20;41\n4;a;32;81;20;41")
    job.run()
    assert job.release("flat 2", "flat 5").status_code == 303
    job.run()
    number = fields_of(job.client.get("sign?group=stair-a").text)["record"]
    assert job.sign(number).status_code == 303
    text = pdf_text(job.client.get(f"signed/{number}.pdf").content)
    summary, *records = text.split("Moisture measurement record")
    assert "Ready: 1; Released: 1; Can be released: 1" in summary
    assert re.search("flat 1 Ready 80.0 85 Measured .* flat 2 Released – 85 Released, not measured", summary)
    assert "Released by Test manager" in summary
    assert [re.search(r"flat \d", record)[0] for record in records] == ["flat 1", "flat 2", "flat 3"]
    assert "41 %" in records[0]
    assert "Test signer" in records[-1]
    assert "stair-a on 2025-06-01 was handed over" in cli("record", job.path, number).out

    assert number in cli("handover", job.path, "--group", "Stair A", "-o", tmp_path / "a.xlsx").out
    rows = CalamineWorkbook.from_path(tmp_path / "a.xlsx").get_sheet_by_index(0).to_python()
    assert [row[:3] for row in rows[-3:]] == [
        ["flat 1", "Ready", 80],
        ["flat 2", "Released", ""],
        ["flat 3", "Can be released", ""],
    ]
    job.hole(90, "b", zone="flat 6")
    assert cli("handover", job.path, "-o", tmp_path / "b.pdf").status == 1
    job.run()
    assert "The record has changed" in job.sign(number, "Another signer").text


def test_the_board_puts_a_missed_deadline_first(job):
    job.post("areas", groups="stair-a", deadline="2025-08-01")
    job.post("areas", "", groups="stair-b", deadline="2025-05-31")
    job.run()
    timeline = text_of(job.client.get("").text.partition('id="dates"')[2])
    assert re.search("Stair B : 3 of 3 are expected late .* Stair A : 3 waiting", timeline)


def test_a_page_of_a_pdf_becomes_the_plan_of_a_group(job):
    pdf = FPDF()
    pdf.add_page()
    pdf.add_page("L")
    sent = {"plan": ("plan.pdf", bytes(pdf.output()))}
    assert "has 2 pages" in job.client.post("plan?zone=flat 1", data={"page": 3}, files=sent).text
    job.send_files("plan?zone=flat 1", sent, page=2, plan_group="stair-a")
    assert [bool(zone.plan) for zone in load_site(job.path).zones.values()] == [True] * 3 + [False] * 3
    width, height = Image.open(io.BytesIO(job.client.get("plan.jpg?zone=flat 3").content)).size
    assert width / height == pytest.approx(297 / 210, abs=0.01)


@pytest.mark.parametrize(
    ("before", "rh", "after"), [("", 84, "astm-f2170"), ("bs-8203", 80, ""), ("sweden", 82.8, "")]
)
def test_a_laxer_practice_closes_no_place_without_a_reason(tmp_path, before, rh, after):
    def described(practice):
        top = f'practice = "{practice}"\n' if practice else ""
        return top + HEAD + "area_m2 = 50\n"

    with Job(tmp_path, described(before)) as job:
        sound = {"drilled": f"{job.now - timedelta(days=4):%F}", "calibration_date": "2025-05-20"}
        for place, value in (("a", rh), ("b", 70), ("c", 70)):
            job.hole(value, place, **sound)
        assert job.status == "not_ready"
        assert 'id="question"' in job.change("site", practice=after).text
        job.describe(described(after))
        assert job.status == "unknown"
        job.set_aside("description has changed")
        assert job.status == "ready"


def test_us_units_on_the_pages_and_in_the_record_and_si_in_the_files(tmp_path):
    with Job(tmp_path, 'units = "us"\n' + HEAD) as job:
        form = fields_of(job.client.get("spot").text) | {"method": "borehole", "date": "2025-06-01T09:00"}
        assert (
            "a number from -22 to 131"
            in job.post("spot", **form | {"depth_mm": 1.25, "rh": 80, "temperature": 140}).text
        )
        job.post("spot", **form | {"depth_mm": 1.25, "rh": 80, "temperature": 68, "edge_distance_m": 10})
        assert ",31.75,80,20,borehole,3.05," in (job.path / "spot-readings.csv").read_text()
        assert "80.0 % at 1.25 in" in (record := job.record())
        assert re.search(r"Depth, in .* 1.25 10 – 80.0 68 ", record)
        pages = [
            text_of(job.client.get(name).text) for name in ("", "visit", "zone", "events", "drill", "spots")
        ]
        assert not re.search(r"\d\s(mm|m|°C)\b|, (mm|°C)", " ".join([record, *pages]))
        assert fields_of(job.client.get("zone").text)["0.layer_mm"] == "3.15"
        assert job.verdicts[0]["depth_mm"] == 32


def test_a_handover_does_not_call_the_slabs_rh_a_cm_figure_where_the_screed_has_a_cm_test(tmp_path):
    layers = 'layers = [{ material = "screed", thickness_mm = 30 }, '
    description = 'practice = "germany-cm"\n' + HEAD.replace("layers = [", layers)
    with Job(tmp_path, description) as job:
        (job.path / "spot-readings.csv").write_text(
            "date,zone,depth_mm,rh,temperature,method,cm_percent,uncertainty_rh\n"
            "2025-05-31,floor,,,20,cm,1.5,\n"
            "2025-05-31,floor,62,90,20,borehole,,2\n"
        )
        (verdict,) = job.run()
        summary = pdf_text(job.client.get("handover.pdf").content).split("Moisture measurement record")[0]
    assert (verdict["rh"], verdict["limit_cm_percent"]) == (90, 2)
    assert "90.0 85" in summary
