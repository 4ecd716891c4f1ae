"""A known logger's next file goes in as it was shown, and no other logger's is mixed with it."""

import re

import pytest

from slabwatch.config.reading import load_site
from slabwatch.ingest.continuity import undated_name
from slabwatch.store.access import connect
from slabwatch.verdict.exclusions import exclusions_of
from slabwatch.verdict.rules.kept_evidence import read_evidence
from tests.web.job import HEAD, PROBE, Job, answer, text_of
from tests.web.logger_files import (
    ISO,
    MONTH_FIRST,
    export,
    followed,
    is_saved,
    preset_sources,
    put,
    send,
    send_on,
    stored_periods,
)

ANY_NAME = HEAD.replace("exports/logger*.csv", "exports/*.csv") + PROBE
TWO_LOGGERS = HEAD.replace("\n\n", '\nsources.other = { files = "exports/other*.csv" }\n\n', 1) + PROBE
APRIL = export("2025-04-28", days=6)  # until 3 May. The 28th shows that the day comes first
MAY_4 = export("2025-05-04")  # 04/05/2025


@pytest.fixture
def job(tmp_path):
    with Job(tmp_path) as job:
        yield job


def test_a_run_reads_one_day_in_the_order_that_only_its_own_logger_has_shown(job):
    job.describe(TWO_LOGGERS)
    put(job, "logger-1.csv", export("2025-04-28", days=6, dates=MONTH_FIRST, above="Serial: 1001\n"))
    put(job, "logger-2.csv", export("2025-05-04", dates=MONTH_FIRST, above="Serial: 1001\n"))
    put(job, "logger-3.csv", export("2025-05-06", above="Serial: 2002\n"))
    put(job, "logger-4.csv", export("2025-05-07", probe="b"))
    put(job, "other-1.csv", export("2025-05-05"))  # 05/05/2025 shows no order
    put(job, "other-2.csv", export("2025-05-06"))
    periods = stored_periods(job)
    assert periods["logger-2.csv"] == "2025-05-04 00:00"
    assert [periods[name] for name in ("logger-3.csv", "logger-4.csv", "other-2.csv")] == [None] * 3

    put(job, "other-3.csv", export("2025-05-13"))
    put(job, "logger-5.csv", export("2025-05-13"))  # now the logger has written both orders
    put(job, "logger-6.csv", export("2025-05-08"))
    periods = stored_periods(job)
    assert (periods["other-2.csv"], periods["logger-6.csv"]) == ("2025-05-06 00:00", None)
    job.folder.database.unlink()
    assert stored_periods(job) == periods


@pytest.mark.parametrize(
    ("name", "content", "preset", "why"),
    [
        ("hall 2025-05-04.csv", MAY_4, None, ""),
        ("any.csv", export("2025-04-28", days=7), None, ""),
        ("kitchen.csv", MAY_4, "logger", "had another name: hall 2025-04-28.csv"),
        ("hall.csv", export("2025-05-20"), "logger", "It starts 16 days after"),
        ("hall.csv", export("2025-05-04", rh=80), "", "a_RH was 90.0 then, and starts at 80.0 here"),
        ("hall.csv", export("2025-04-20"), "", "It starts before that logger's last reading"),
        ("hall.csv", export("2025-04-29", rh=80), "", "a_RH is 80.0 here and 90.0 there"),
        ("bath.csv", export("2025-04-29", rh=80), "+", "a_RH is 80.0 here and 90.0 there"),
        ("hall.csv", export("2025-05-14", probe="b"), "+", '(b_T, b_RH) are not those of "logger" (a_T'),
        ("hall.csv", export("2025-05-14", above="S/N: 2002\n"), "+", 'is 2002, but that of "logger" is 1001'),
        ("any.csv", export("2025-05-14", above="S/N: 1001\n"), None, ""),
    ],
    ids=lambda value: "" if "\n" in str(value) else str(value)[:20],
)
def test_only_a_file_that_surely_continues_goes_in_unseen(job, name, content, preset, why):
    job.describe(ANY_NAME)
    put(job, "hall 2025-04-28.csv", "S/N: 1001\n" + APRIL)
    page = send(job, {name: content})
    assert is_saved(page) == (preset is None)
    if preset is not None:
        assert preset_sources(page) == [preset]
        assert why in text_of(page.text)


def test_several_days_follow_each_other_but_two_loggers_files_do_not(job):
    put(job, "logger-1.csv", APRIL)
    page = send(job, {"logger-a.csv": MAY_4, "logger-b.csv": export("2025-05-04", rh=89)})
    assert preset_sources(page) == ["", ""]
    asked = send_on(job, page, "take-in", source=["logger", "logger"])
    assert "seems to come from another logger" in text_of(asked.text)
    assert is_saved(send(job, {f"logger-{day}.csv": export(f"2025-05-{day:02}") for day in (9, 4, 7)}))


def test_a_second_logger_of_the_model_is_always_asked_about_and_has_its_own_order(job):
    job.describe(TWO_LOGGERS)
    put(job, "logger-1.csv", APRIL)
    put(job, "other-1.csv", export("2025-04-28", days=6, dates=ISO, rh=89))
    page = send(job, {"logger-2.csv": MAY_4})
    assert preset_sources(page) == [""]
    new_sensor = {"0.0.depth_mm": 32}
    for source in ("+", "other"):
        asked = send_on(job, page, "take-in", source=source, **new_sensor)
        assert "5 Apr 2025 00:00 – 5 Apr 2025 21:00" in text_of(asked.text)
    assert answer(job, asked, "mdy", page="take-in").status_code == 303
    assert stored_periods(job)["otherlogger-2.csv"] == "2025-04-05 00:00"


def test_an_order_is_asked_once_and_then_known_to_the_page_and_the_run(job):
    put(job, "logger-1.csv", export("2025-04-28", days=6, dates=ISO))
    page = send(job, {"logger-2.csv": MAY_4, "logger-3.csv": export("2025-05-06")})
    assert page.text.count('type="radio"') == 2
    assert is_saved(send_on(job, page, "upload", date_order="dmy"))
    assert is_saved(send(job, {"logger-4.csv": export("2025-05-07")}))
    put(job, "logger-5.csv", export("2025-05-08"))
    firsts = [first[:10] for _, first in sorted(stored_periods(job).items())]
    assert firsts == ["2025-04-28", "2025-05-04", "2025-05-06", "2025-05-07", "2025-05-08"]


def test_a_unit_and_a_clock_hold_for_their_file_and_leave_the_earlier_ones_alone(job):
    put(job, "logger-1.csv", APRIL)
    stored_periods(job)
    page = send(job, {"logger-2.csv": export("2025-05-04", celsius=68)})
    page = send_on(job, page, "upload", unit="°F", clock="UTC+2")
    assert "Readings from 3 May 2025 22:00" in text_of(page.text)
    assert is_saved(send_on(job, page, "take-in"))
    assert stored_periods(job) == {"logger-1.csv": "2025-04-28 00:00", "logger-2.csv": "2025-05-03 22:00"}
    with connect(job.folder) as db:
        query = "SELECT min(value), max(value) FROM raw_values WHERE value < 80"
        assert db.execute(query).fetchone() == pytest.approx((20, 20), abs=0.06)

    page = send(job, {"logger-3.csv": export("2025-05-05", celsius=68)})
    assert "It is read with: °F, UTC+2." in text_of(page.text)
    job.change("logger?source=logger", "Its clock is an hour ahead", clock="UTC+1")
    assert stored_periods(job) == {"logger-1.csv": "2025-04-27 23:00", "logger-2.csv": "2025-05-03 23:00"}


def test_a_programs_order_of_dates_holds_for_a_known_logger(job):
    job.describe(job.description.replace('.csv" }', '.csv", date_order = "mdy" }'))
    put(job, "logger-1.csv", export("2025-04-28", days=6, dates=MONTH_FIRST))
    preview = job.client.post("upload", data={"date_order": "dmy"}, files={"file": ("logger-2.csv", MAY_4)})
    assert preview.status_code == 200
    ticket = re.search(r'name="ticket" value="(\w+)"', preview.text)[1]
    form = {"ticket": ticket, "name": "logger-2.csv", "source": "logger", "date_order": "dmy"}
    assert job.client.post("take-in", data=form).status_code == 303
    assert "in already" in text_of(job.client.post("take-in", data=form).text)
    assert stored_periods(job) == {"logger-1.csv": "2025-04-28 00:00", "logger-2.csv": "2025-05-04 00:00"}


def test_a_file_that_was_refused_or_left_out_is_not_in_already(job):
    put(job, "logger-1.csv", MAY_4)
    page = send_on(job, send(job, {"logger-1.csv": MAY_4}), "upload", date_order="dmy")
    assert is_saved(send_on(job, page, "take-in", source="logger"))
    assert set(stored_periods(job).values()) == {"2025-05-04 00:00"}

    (sha256,) = re.findall(r'name="remove" value="(\w{64})"', job.client.get("logger").text)
    followed(job, job.post("logger", "Wrong file", remove=sha256))
    page = send(job, {"logger-1.csv": MAY_4})
    page = send_on(job, page, "upload", date_order="dmy")
    assert 'left out of "logger" earlier' in text_of(page.text)
    send_on(job, page, "take-in", source="logger")
    assert not load_site(job.path).sources["logger"].ignore


@pytest.mark.parametrize(
    ("name", "other", "is_alike"),
    [
        ("hall_20261204_0800.csv", "exports/Hall_20261205_0815.CSV", True),
        ("hall 4.12.2026.csv", "hall (2).csv", True),
        ("flat 101.csv", "flat 102.csv", False),
        ("flat-1_2026-12-04.csv", "flat-2_2026-12-05.csv", False),
        ("21034567.csv", "21034568.csv", False),
    ],
)
def test_names_are_alike_if_only_their_dates_differ(name, other, is_alike):
    assert (undated_name(name) == undated_name(other)) == is_alike


def test_a_probe_that_is_judged_is_never_told_as_set_aside(job):
    job.export(a=94)
    job.run()
    kept = read_evidence(job.folder)

    def told(keys, point=PROBE):
        job.describe(f'{HEAD}{point}\n[[exclusions]]\nreason = "Why"\n{keys}\n')
        reasons = exclusions_of(load_site(job.path), kept, "floor", job.now)
        return [reason.text.removesuffix(" Reason given: Why") for reason in reasons]

    judged = 'Probe "a" is being judged: floor, 32 mm deep.'
    wet_place = f'evidence = "{kept.places[0].id}"'
    assert told(wet_place) == [
        f"{judged} Its reading of 94.0 % on 1 Jun 2025 has been set aside or judged anew."
    ]
    assert told(wet_place, point="")[0].startswith('Set aside, or judged anew after a change: Probe "a"')

    channel = f'evidence = "{kept.channels["a"][0]}"'
    assert told(channel) == []
    assert told(channel, point="") == ['Set aside, or judged anew after a change: the sensor "a".']

    moved = 'point = "a"\nuntil = 2025-05-28T09:30:00'
    assert told(moved) == [f"{judged} Only its readings before 28 May 2025 09:30 do not count."]
    assert told('point = "a"\nquantity = "heat_flux"') == []
