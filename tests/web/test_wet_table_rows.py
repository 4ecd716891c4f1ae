"""However a table writes a wet row, confirming it blindly neither loses the row nor lets another close it.

The slab is judged at 32 mm against 85 %. The uncertainty is 2.
"""

import random
import re

import pytest

from tests.web.job import BLOCK, Job, fields_of, text_of
from tests.web.test_phone_tables import HEADER, ready, saved, unread

FLATS = ("201", "202", "203", "204")
ROOMS = {"dry room": "OH", "bathroom": "KPH"}
ZONES = [f"{flat} {room}" for flat in FLATS for room in ROOMS]


def site_of(zones, groups="", more=""):
    lines = [f'"{zone}" = {{ floor = "deck", cast = 2025-01-01, groups = [{groups}] }}\n' for zone in zones]
    return BLOCK.partition('"flat 1"')[0] + "".join(lines) + more


def send(job, *lines, answers=(), **fields):
    """Send a table and confirm it, with no answers but the given ones. Return the page that asked."""
    form = {"method": "borehole", "date": f"{job.now:%FT%H:%M}", "uncertainty_rh": 2} | fields
    form["table"] = "\n".join(lines)
    reply = job.client.post("visit", data=form)
    first_page = text_of(reply.text)
    for _ in range(3):
        if 'id="question"' not in reply.text:
            break
        form["sure"] = fields_of(reply.text)["sure"]
        for name, option in re.findall(r'name="(choice-\w+\.meaning)" value="([^"]*)"', reply.text):
            if option in answers:
                form[name] = option
        reply = job.client.post("visit", data=form)
    assert reply.status_code == 303, text_of(reply.text)
    return first_page


@pytest.fixture
def job(tmp_path):
    with Job(tmp_path, site_of(ZONES, more='[room_names]\nWC = "bathroom"\n')) as job:
        yield job


@pytest.mark.parametrize(
    ("zones", "first", "second"),
    [
        (ZONES, "201;KPH;MP1", "201;WC;MP1"),
        (ZONES, "201;KPH;MP1", "201;PH;MP1"),
        (ZONES, "201;KPH, nurkka;MP1", "201;KPH, keskellä;MP1"),
        (ZONES, "201 OH;;", "201 MH;;"),
        (["kitchen", "bathroom"], ";K;MP1", ";ET;MP1"),
        (["kitchen", "bathroom"], "K;;MP1", "ET;;MP1"),
        (["201 bathroom", "202 bathroom", "dry rooms"], "201;OH;MP1", "202;OH;MP1"),
    ],
)
def test_two_rooms_holes_are_never_saved_as_one_place(tmp_path, zones, first, second):
    with Job(tmp_path, site_of(zones, more='[room_names]\nWC = "bathroom"\nET = "kitchen"\n')) as job:
        send(job, HEADER, f"{first};32;88;20", answers=["dry rooms"])
        job.wait(days=8)
        send(job, HEADER, f"{second};32;81;20", answers=["dry rooms"])
        assert len({zone for zone, *_ in saved(job)}) == 1
        assert len({place for _, place, *_ in saved(job)}) == 2


@pytest.mark.parametrize(
    "line",
    [
        "201;KPH;kriittinen;32;94;20",
        ";;kriittinen;;94;20",
        "201;KPH;ulkoilma;32;94;20",
        "201;KPH;ilma;32;84;20",
        "201;KPH; ovi;kriittinen;32;94",
        "201;KPH;max;32;over;20",
        ";;max;32;92;20",  # only the other room is wetter
        "201 KPH kriittinen 32 94 20",
    ],
)
def test_a_labelled_row_that_may_be_a_wet_hole_is_left_out_only_if_the_user_says_so(job, line):
    lines = (HEADER, "201;OH;1;32;95;20", "201;KPH;1;32;80;20", line)
    assert "Should it be left out?" in send(job, *lines, answers=["leave"])
    assert unread(job) == []
    send(job, *lines)
    assert len(unread(job)) == 1


@pytest.mark.parametrize(("covering", "is_kept"), [("vinyl", False), ("glued-vinyl", True)])
def test_whether_air_may_be_a_wet_hole_depends_on_the_areas_lowest_limit(tmp_path, covering, is_kept):
    """Only glued vinyl has a second limit, of 75 % near the surface."""
    with Job(tmp_path, site_of(ZONES).replace('"vinyl"', f'"{covering}"')) as job:
        send(job, HEADER, "201;KPH;1;32;80;20", "201;KPH;ilma;13;78;20")
        assert bool(unread(job)) is is_kept


def test_a_plain_limit_mean_and_air_raise_no_question(job):
    lines = ["Keskiarvo;;;32;81;20", "Raja-arvo;;;;85;", "Ulkoilma;;;;90;5", "201;Sisäilma;;;55;21"]
    page = send(job, "Raja-arvo 85 % 20 °C", HEADER, "201;OH;1;32;82;20", "201;KPH;1;32;80;20", *lines)
    assert "Should it be left out?" not in page
    assert unread(job) == []


def test_the_forms_area_does_not_take_a_row_of_a_table_that_names_flats(job):
    lines = ["MP1;201;KPH;32;80;20", "MP1;202;KPH;32;80;20", "MP2; ovi;202;KPH;32;95;20"]
    send(job, "Piste;Asunto;Huone;Syvyys;RH;T", *lines, zone="201 bathroom")
    assert ready(job) == []


def test_a_place_that_names_its_flat_or_room_is_not_put_in_the_forms_area(job):
    send(job, "Piste;Syvyys;RH;T", "202 KPH MP1;32;94;20", zone="201 bathroom")
    send(job, "Piste;Syvyys;RH;T", "OH MP1;32;94;20", "MP2;32;80;20", zone="201 bathroom")
    assert [(zone, rh) for zone, _, _, rh in saved(job)] == [
        ("201 bathroom", 80),
        ("201 dry room", 94),
        ("202 bathroom", 94),
    ]


def test_an_unread_row_of_another_day_is_kept_too_and_one_of_the_same_day_is_not(job):
    for day in ("1.5.2025", "31.5.2025", "31.5.2025"):
        send(job, f"Pvm;{HEADER}", f"{day};201;KPH;MP1;32;over;20", f"{day};201;KHH;MP1;32;80;20")
    assert len(unread(job)) == 4


@pytest.mark.parametrize(
    ("zones", "groups", "lines", "zone"),
    [
        (["A 1", "B 1"], "", ["Porras;Asunto", "B;As. 1"], "B 1"),
        (["A 1", "A 2"], "", ["Porras;Asunto", "B;As. 1"], None),
        (["A 1", "B 1"], "", ["Porras;Asunto", "B;A 1"], None),
        (["A 1", "A 2"], "", ["B-rappu\nAsunto", "1"], None),
        (["flat 1", "flat 2"], "", ["Porras;Asunto", "B;1"], None),
        (["flat 1", "flat 2"], "", ["Talo;Asunto", "2;1"], None),
        (["flat 1", "flat 2"], '"storey-2"', ["Kerros;Asunto", "2;1"], "flat 1"),
        (["flat 1", "flat 2"], '"storey-2"', ["Kerros;Asunto", "3;1"], None),
        (["201", "202"], "", ["Kerros;Asunto", "2. krs;201"], "201"),
    ],
)
def test_a_stair_building_or_storey_that_does_not_fit_makes_a_guess(tmp_path, zones, groups, lines, zone):
    with Job(tmp_path, site_of(zones, groups)) as job:
        send(job, f"{lines[0]};Piste;Syvyys;RH;T", f"{lines[1]};MP1;32;80;20")
        assert [row[0] for row in saved(job)] == ([zone] if zone else [])
        assert len(unread(job)) == (0 if zone else 1)


def test_one_answer_places_a_stair_that_the_site_lacks_and_its_holes_stay_its_own(tmp_path):
    with Job(tmp_path, site_of(["flat 1", "flat 2"])) as job:
        lines = ["A;1;MP1;32;88;20", ";2;MP1;32;80;20", "B;1;MP1;32;80;20"]
        page = send(job, "Porras;Asunto;Piste;Syvyys;RH;T", *lines, answers=["by_flat"])
        assert page.count("Some rows say") == 2
        assert [row[:2] for row in saved(job)] == [
            ("flat 1", "Porras A MP1"),
            ("flat 1", "Porras B MP1"),
            ("flat 2", "Porras A MP1"),
        ]


def wet_line(chance, columns, flat, room):
    """Return a wet hole's line, with up to two of the slips and habits that measurers have."""
    cells = {"Asunto": flat, "Tila": room, "Piste": "MP2", "Syvyys": "32", "RH": "94", "T": "20", "Huom": ""}
    oddities = [
        {"Piste": chance.choice(["kriittinen", "raja", "max", "ka", "ilma", "ulkoilma", "MP2; ovi", "MP1"])},
        {"Piste": chance.choice(["tavoite", "min", "air", "outside", ""])},
        {"RH": chance.choice(["over", ">95", "märkä", "0,94", "94;5", "940"])},
        {"RH": "", "Huom": "vettä reiässä"},
        {"Asunto": chance.choice([f"As. {flat}", f"B {flat}", f"{flat}?"])},
        {"Tila": chance.choice(["", f"{room}:n nurkka", f"{room}; ovi"])},
        {chance.choice(["Syvyys", "T"]): ""},
    ]
    for oddity in chance.sample(oddities, chance.choice([1, 2])):
        cells |= oddity
    return chance.choice(";;;; ").join(cells[column] for column in columns)


@pytest.mark.parametrize("seed", range(12))
def test_no_area_with_a_wet_row_is_ready_after_a_blind_confirmation(job, seed):
    chance = random.Random(seed)
    columns = [*chance.sample(["Asunto", "Tila", "Piste"], 3), "Syvyys", "RH", "T", "Huom"]
    wet_zones = chance.sample(ZONES, chance.choice([1, 2]))
    lines = [";".join(columns)]
    for zone in ZONES:
        flat, room = zone[:3], ROOMS[zone[4:]]
        names = {"Asunto": flat, "Tila": room, "Piste": "MP1"}
        lines.append(";".join(names[column] for column in columns[:3]) + ";32;80;20;")
        if zone in wet_zones:
            lines.append(wet_line(chance, columns, flat, room))
    send(job, *lines, zone=chance.choice(["", *ZONES]))
    assert set(ready(job)).isdisjoint(wet_zones), "\n".join(lines)
