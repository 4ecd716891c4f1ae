import json

import numpy as np

from tests.helpers import day, http_server, logger_table, write_site


def test_each_event_of_a_slabs_life_is_mailed_once(tmp_path, cli, inbox):
    table = logger_table(days=110)
    days = np.arange(len(table)) / 4
    table["probe_RH"] = (
        np.interp(days, [0, 30, 45, 85, 95, 97, 110], [97, 88, 87.8, 80, 79, 90, 89]) + table.room_T - 20
    ).round(2)
    write_site(tmp_path, table, rest='[notices]\nemail = ["site@example.invalid"]')

    def subjects(number):
        cli("run", tmp_path, "--as-of", day(number))
        mails = inbox.take()
        assert all(mail["To"] == "site@example.invalid" for mail in mails)
        return [mail["Subject"].removeprefix("Test house: ") for mail in mails]

    assert subjects(30) == []
    assert subjects(45) == ["the date has slipped"]
    assert subjects(90) == ["a slab is ready"]
    assert subjects(91) == []
    assert subjects(100) == ["a slab is wet again"]
    assert subjects(90) == []  # a replay
    assert subjects(115) == ["a logger is silent"]
    (tmp_path / "site.toml").write_text("name = ")
    assert subjects(116) == ["the run needs attention"]
    assert subjects(117) == []


def test_a_webhook_that_is_down_gets_its_notices_later_and_its_secret_is_not_shown(
    tmp_path, cli, monkeypatch
):
    table = logger_table(first_rh=75, last_rh=76)
    table = table.assign(fill_T=table.fill_T + 7, crawl_T=table.room_T, crawl_RH=table.room_RH + 46)
    crawl = '[points.crawl]\nair = "crawl_space"\nsource = "logger"\ntemperature = "crawl_T"\nrh = "crawl_RH"'
    write_site(tmp_path, table, zone="coated = 2020-01-01", rest=crawl)
    failures = [500, 500]
    posted = []

    def answer(_, body):
        if failures:
            return failures.pop(), ""
        posted.append(json.loads(body))
        return 200, ""

    with http_server(answer) as url:
        monkeypatch.setenv("SLABWATCH_WEBHOOK_URL", f"{url}/secret-path")
        first = cli("run", tmp_path, "--as-of", day(40))
        assert (first.status, posted) == (0, [])
        assert "waits" in first.err
        assert "secret-path" not in first.err
        cli("run", tmp_path, "--as-of", day(40))
    assert [notice["kind"] for notice in posted] == ["upward", "mould"]
