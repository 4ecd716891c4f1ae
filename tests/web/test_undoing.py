"""The forms lean to no dry answer, question what is unlikely, and can undo what they have done."""

import re

import pytest

from slabwatch.config.reading import load_site
from slabwatch.editing.sensors import form_row_of
from slabwatch.store.changes import read_changes
from tests.web.job import HEAD, URL, Job, text_of

NEW = {"name": "School", "timezone": "UTC", "zone_name": "hall", "floor": "ground", "cast": "2025-01-01"}
NEW |= {"thickness_mm": 80, "insulation_mm": 100, "covering": "tile"}
STATEMENT = "Date,Amount,Balance\n" + "".join(
    f"2025-05-{day},-{day}.50,{900 - day}\n" for day in range(10, 30)
)


@pytest.fixture
def job(tmp_path):
    with Job(tmp_path) as job:
        yield job


def presets(page, field):
    lists = re.findall(rf'(?s)<select name="[\d.]*{field}"(.*?)</select>', page)
    return ["".join(re.findall(r'value="([^"]*)" selected', options)) for options in lists]


def plain(job, rh, **span):
    return job.table(a=rh, **span).replace("a_T", "Temp").replace("a_RH", "RH")


def test_a_wet_probe_is_no_room_whatever_its_name_and_a_bad_file_blocks_no_other(job):
    job.describe(HEAD.replace("sources.logger", "# "))
    files = {"bathroom": plain(job, 94), "room": plain(job, 88), "hall": plain(job, 60), "bank": STATEMENT}
    page = job.preview(**files, photo=bytes(range(256)))
    assert presets(page, "position") == ["zone:floor", "zone:floor", ""]
    assert "bank.csv has no column of temperature" in text_of(page)
    assert "photo.csv" in text_of(page)
    answers = {"0.0.depth_mm": 32, "1.0.position": "indoor", "2.0.position": "unused"}
    assert 'Sensor "room" stays at 88' in text_of(job.take_in(page, **answers).text)
    assert job.take_in(page, "It is in a shower", **answers).status_code == 303
    assert [reason["text"][:24] for reason in job.run()[0]["reasons"]] == ['Probe "bathroom" reads 9']


def test_whether_a_file_continues_a_logger_is_asked_unless_it_proves_it(job):
    job.export(a=79)
    job.describe(job.description.replace("\n\n", '\nsources.other = { files = "exports/other.csv" }\n\n', 1))
    job.wait(days=-20)
    (job.path / "exports" / "other.csv").write_text(job.table(a=85))
    job.wait(days=22)
    assert presets(job.preview(logger=job.table(a=79)), "source") == ["logger"]
    assert presets(job.preview(logger=job.table(a=79, b=94)), "source") == ["logger"]
    assert presets(job.preview(logger=job.table(days=1, a=79)), "source") == [""]
    assert presets(job.preview(logger=job.table(b=79)), "source") == ["+"]
    rival = job.preview(logger=job.table(a=70))
    assert "seems to come from another logger" in job.take_in(rival, source="logger").text


def test_two_new_files_that_do_not_overlap_may_be_one_logger_or_two(job):
    job.describe(HEAD.replace("sources.logger", "# "))
    first = plain(job, 90, days=2)
    job.wait(days=5)
    page = job.preview(may=first, june=plain(job, 88, days=2))
    assert presets(page, "source") == [""]
    assert job.take_in(page, source=["+", "+0"], **{"0.0.depth_mm": 32}).status_code == 303
    assert sorted(path.name for path in job.path.glob("exports/may/*")) == ["june.csv", "may.csv"]


def test_a_channel_that_a_known_logger_gains_is_offered(job):
    job.export(a=79)
    job.take_in(job.preview(logger=job.table(a=79, b=94)))
    assert job.status == "unknown"
    assert "These sensors are new: b_RH (logger)" in text_of(job.client.get("").text)
    row = re.search(r'name="(\w+)\.position"', job.client.get("devices").text)[1]
    job.post("devices", **{f"{row}.position": "zone:floor", f"{row}.depth_mm": 32, f"{row}.sensor_name": "b"})
    assert job.status == "not_ready"


@pytest.mark.parametrize(
    ("send", "doubt"),
    [
        (lambda job, why: job.change("zone", why, **{"0.layer_mm": "10"}), "would be 10 mm thick"),
        (lambda job, why: job.change("zone", why, limit_rh="100"), "limit of 100"),
        (
            lambda job, why: job.change("sensors", why, **{f"{form_row_of('a')}.depth_mm": "400"}),
            "400 mm deep",
        ),
        (lambda job, why: job.hole(80, "hall", reason=why, depth_mm=320), "hole would be 320 mm"),
        (lambda job, why: job.post("events", why, kind="water", day="2024-05-30"), "comes before that"),
        (lambda job, why: job.post(f"{URL}/new", why, **NEW | {"thickness_mm": 800}), "800 mm thick"),
    ],
)
def test_an_unlikely_value_is_saved_only_once_it_is_confirmed(job, send, doubt):
    def files():
        paths = (path for path in job.path.parent.rglob("*.*") if "store" not in path.parts)
        return {path: path.read_bytes() for path in paths if path.suffix != ".lock"}, read_changes(job.folder)

    before, asked = files(), send(job, None)
    assert asked.status_code == 422
    assert doubt in text_of(asked.text)
    assert files() == before
    assert send(job, "").status_code == 303
    assert files() != before


def test_a_new_covering_does_not_keep_the_last_ones_limit(job):
    job.change("zone", covering="tile", limit_rh="90")
    assert load_site(job.path).zones["floor"].covering.limit_rh == 90
    job.change("zone", covering="parquet")
    assert load_site(job.path).zones["floor"].covering.limit_rh == 85


def test_a_double_tap_makes_one_site_which_can_be_removed_and_brought_back(job):
    assert {job.post(f"{URL}/new", **NEW).headers["location"].split("?")[0] for _ in range(2)} == {
        "/sites/school/"
    }
    job.post(f"{URL}/sites/school/remove", site="school")
    assert job.client.get(f"{URL}/sites/school/tools").status_code == 404
    job.post(f"{URL}/new", remove="school")
    assert job.client.get(f"{URL}/sites/school/tools").status_code == 200


def test_a_renamed_area_keeps_its_evidence_and_a_removed_one_can_come_back(job):
    job.export(a=94)
    job.hole(95, "door")
    job.post("events", kind="water", day="2025-03-01", zone="floor")
    job.run()
    assert job.post("area?zone=floor", zone_name="Living room").status_code == 303
    (verdict,) = job.run()
    assert (verdict["zone"], [reading["rh"] for reading in verdict["readings"]]) == ("Living room", [95, 94])
    assert "name: floor -> Living room" in job.record("living-room")
    job.post("new-zone", **NEW)
    job.hole(79, "door", zone="hall")
    assert job.post("area?zone=Living room", "", remove="yes").status_code == 422
    job.post("area?zone=Living room", "Not our contract", remove="yes")
    assert [(verdict["zone"], verdict["status"]) for verdict in job.run()] == [("hall", "ready")]
    job.post("new-zone", **NEW | {"zone_name": "floor"})
    assert job.run()[1]["rh"] == 95


@pytest.mark.parametrize("name", ["floor", "Living room", "living Room"])
@pytest.mark.parametrize("runs_between", [True, False])
def test_a_wet_hole_comes_back_with_its_area_under_any_of_its_names(job, name, runs_between):
    job.describe(HEAD)
    job.hole(95, "door")
    job.run()
    job.post("new-zone", **NEW)
    job.post("area?zone=floor", zone_name="Living room")
    job.post("area?zone=Living room", "Not our contract", remove="yes")
    if runs_between:
        job.run()
    job.post("new-zone", **NEW | {"zone_name": name})
    job.hole(79, "window", zone=name)
    (verdict,) = [verdict for verdict in job.run() if verdict["zone"] == name]
    assert (verdict["status"], verdict["rh"]) == ("not_ready", 95)


def test_a_wet_hole_comes_back_when_another_area_takes_the_name_of_its_own(job):
    job.describe(HEAD)
    job.hole(95, "door")
    job.post("new-zone", **NEW)
    job.post("area?zone=floor", "Entered twice", remove="yes")
    job.hole(79, "window", zone="hall")
    job.post("area?zone=hall", zone_name="Floor")
    assert [(verdict["zone"], verdict["rh"]) for verdict in job.run()] == [("Floor", 95)]


def test_the_type_of_floor_can_be_changed(job):
    job.change("zone", water_cement_ratio="0.5")
    job.post("floor?zone=floor", floor="hollow_core", thickness_mm=50, hollow_core="O27")
    zone = load_site(job.path).zones["floor"]
    assert (zone.drying, zone.layers[0].water_cement_ratio) == ("both", 0.5)
    assert job.run()[0]["where"]["en"] == "20 mm and 70 mm deep"


def test_what_is_under_a_floor_and_the_climate_can_be_changed(job):
    job.post("floor?zone=floor", floor="steel_deck", thickness_mm=120, underneath="garage", soffit_mm=100)
    zone = load_site(job.path).zones["floor"]
    assert (zone.underneath, zone.layers[-1].material, zone.layers[-1].thickness_mm) == ("garage", "eps", 100)
    job.change("zone", underneath="outdoor")
    job.change("site", usual_year="desert", air_conditioned="False")
    site = load_site(job.path)
    assert (site.underneath("floor"), site.usual_year_name, site.air_conditioned) == (
        "outdoor",
        "desert",
        False,
    )
    job.run()
    assert "Under the floor: outdoor air." in job.record()
    job.post("floor?zone=floor", floor="on_grade", thickness_mm=100, underneath="garage")
    assert load_site(job.path).underneath("floor") == "ground"


def test_a_wrong_file_can_be_left_out_and_taken_back_and_its_logger_removed(job):
    job.export(a=79)
    job.hole(79, "door")
    job.wait(days=1)
    job.export(days=0, a=95)
    assert job.status == "not_ready"
    sha256 = re.search(r'name="remove" value="(\w{64})"', job.client.get("logger").text)[1]
    assert job.post("logger", "", remove=sha256).status_code == 422
    job.post("logger", "The neighbour's file", remove=sha256)
    assert job.status == "ready"
    assert "The neighbour's file" in job.record()
    job.post("logger", remove=sha256)
    assert job.status == "not_ready"
    job.post("logger", "The neighbour's logger", remove="logger")
    assert (job.status, len(list(job.path.glob("removed/*/exports/*")))) == ("ready", 2)


def test_a_wrong_unit_and_a_clock_that_was_never_set_can_be_corrected(job):
    table = (
        job.table(a=79).replace(",20.0,", ",68.0,").replace(",20.05,", ",68.1,").replace(",19.95,", ",67.9,")
    )
    (job.path / "exports" / "logger.csv").write_text(table.replace("2025-", "2010-"))
    assert job.status == "unknown"
    job.change("logger", unit="°F", shown_time="2010-06-01T12:00", true_time="2025-06-01T12:00")
    assert (job.status, job.verdicts[0]["readings"][0]["temperature"]) == ("ready", 20)
    job.post("logger", remove="clock")
    assert job.status == "unknown"


def test_events_show_their_values_and_the_form_its_assumptions(job):
    job.post("events", kind="heating", day="2025-05-01", until="2025-07-01", room_temperature=23)
    page = text_of(job.client.get("events").text)
    assert "23 °C, until 1 Jul 2025" in page
    assert "unheated room is taken to be at 10 °C and 80 %" in page


def test_a_refused_file_is_read_once_its_time_and_values_are_pointed_at(tmp_path):
    with Job(tmp_path, HEAD) as job:
        text = "k,x1,x2\n" + "".join(f"{45800 + n / 24:.5f},20.{n},9{n}.5\n" for n in range(8))
        page = job.client.post("upload", files={"file": ("odd.csv", text)}).text
        assert "45800.00000 · 45800.04167" in page
        ticket = re.search(r'name="ticket" value="(\w+)"', page)[1]
        form = {"ticket": ticket, "name": "odd.csv"}
        for at, (name, holds) in enumerate({"k": "time", "x1": "temperature", "x2": "rh"}.items()):
            form |= {f"{ticket}.{at}.column": name, f"{ticket}.{at}.holds": holds}
        page = job.client.post("upload", data=form).text
        for row in set(re.findall(r'name="(0\.\d)\.position"', page)):
            form |= {f"{row}.position": "zone:floor", f"{row}.depth_mm": "32", f"{row}.sensor_name": row}
        job.post("take-in", None, **form, source="+")
        source = load_site(job.path).sources["odd"]
        assert (source.time_column, source.quantity) == ("k", {"x1": "temperature", "x2": "rh"})
