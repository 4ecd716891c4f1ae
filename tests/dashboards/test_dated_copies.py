from datetime import date, timedelta

from slabwatch.dashboards.dated_copies import keep_copy, keep_digest, thin_copies
from slabwatch.dashboards.pages import script

FIRST = date(2024, 1, 10)
PAGE = f"<!--plotly--><script>{script('page.js')}</script>"


def names(reports):
    return sorted(path.name for path in (reports / "history").iterdir() if path.suffix != ".js")


def test_two_years_leave_the_changes_the_last_week_the_months_and_the_years(tmp_path):
    (old := tmp_path / "history" / "2023-12-05").mkdir(parents=True)
    (old / "index.html").write_text("from the first release")
    for today in (FIRST + timedelta(days) for days in range(731)):
        status = "ready" if today >= date(2024, 4, 17) else "not_ready"
        keep_copy(tmp_path, today, {"index.html": ""}, {"floor": [status, False]}, is_replay=False)
        thin_copies(tmp_path, today)
    months = [f"2025-{month:02}-01" for month in range(2, 13)]
    week = [f"2026-01-0{day}" for day in range(3, 10)]
    assert names(tmp_path) == [
        "2023-12-05",
        "2024-01-10",
        "2024-04-17",
        "2025-01-01",
        *months,
        "2026-01-01",
        *week,
    ]


def test_a_verdict_that_changes_within_a_day_keeps_its_record_and_the_scripts_are_shared(tmp_path):
    (old := tmp_path / "history" / str(FIRST)).mkdir(parents=True)
    (old / "index.html").write_text("from the first release")
    for run, status in enumerate(["not_ready", "not_ready", "ready", "not_ready", "not_ready", "not_ready"]):
        (tmp_path / "record-1.en.pdf").write_text(str(run))
        keep_copy(tmp_path, FIRST, {"index.html": PAGE}, {"floor": [status, False]}, is_replay=False)
    records = sorted((tmp_path / "history").glob("*/record-1.en.pdf"))
    assert [path.read_text() for path in records] == ["0", "2", "3", "5"]
    assert (old / "index.html").read_text() == "from the first release"
    assert len((records[0].parent / "index.html").read_text()) < 100
    assert len(list((tmp_path / "history").glob("*.js"))) == 2


def test_the_digests_are_thinned_unless_that_is_turned_off(tmp_path, monkeypatch):
    (history := tmp_path / "history").mkdir()
    (history / "2024-01-11.html").write_text("from the first release")
    monkeypatch.setenv("SLABWATCH_KEEP_HISTORY", "1")
    for days in range(20):
        keep_digest(history, "page", FIRST + timedelta(days))
    assert len(names(tmp_path)) == 20
    monkeypatch.delenv("SLABWATCH_KEEP_HISTORY")
    keep_digest(history, "page", date(2024, 1, 30))
    assert names(tmp_path) == [f"2024-01-{day}.html" for day in (10, 11, *range(24, 31))]
