import csv
import io
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

import slabwatch
from tests.helpers import logger_table, write_site

TABLE = logger_table(days=3)
SPOTS = "date,zone,depth_mm,rh,temperature,method,note\n2025-01-03 12:00,floor,32,96,20,borehole,=1+1\n"
OFFSET = '[[calibrations]]\npoint = "probe"\nquantity = "rh"\noffset = -1'


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    root = tmp_path_factory.mktemp("it's [a] folder")
    site = write_site(root / "a", TABLE, zone="coated = 2020-01-01", rest=OFFSET)
    (site / "spot-readings.csv").write_text(SPOTS)
    slabwatch.run(site, "2025-01-04")
    shutil.copytree(site, root / "o'b")
    return root


def rows(done):
    return list(csv.reader(io.StringIO(done.out)))


def test_the_command_the_api_and_a_plain_client_give_the_calibrated_readings(sites, cli):
    query = "select count(*) n, max(value) top from readings where point = 'probe' and quantity = 'rh'"
    expected = [len(TABLE), pytest.approx(TABLE.probe_RH.max() - 1)]
    header, answer = rows(cli("sql", sites / "a", query))
    assert (header, [float(cell) for cell in answer]) == (["n", "top"], expected)
    assert list(slabwatch.open_site(sites / "a").sql(query).iloc[0]) == expected
    with duckdb.connect(sites / "a" / "store" / "results.duckdb", read_only=True) as db:
        assert list(db.sql(query).fetchall()[0]) == expected
        comments = db.sql(
            "select column_name, comment from duckdb_columns where schema_name = 'main' "
            "and table_name in (select table_name from duckdb_tables)"
        ).fetchall()
    assert all(comment for _, comment in comments)
    assert "W m-2" in dict(comments)["heat_flux"]


def test_verdicts_and_spot_readings_are_tables_and_text_stays_text(sites, cli):
    query = "select time, rh, note, rh from spot_readings"
    assert rows(cli("sql", sites / "a", query))[1:] == [["2025-01-03T12:00:00Z", "96.0", "'=1+1", "96.0"]]
    query = "select zone, status, reasons[1], time from verdicts"
    assert rows(cli("sql", sites / "a", query))[1:] == [["floor", "coated", "coated", "2025-01-04T00:00:00Z"]]


def test_one_query_spans_a_folder_and_a_bad_site_stops_no_other(sites, cli, tmp_path):
    query = "select site, count(*) from spot_readings group by all order by all"
    done = cli("sql", sites, query)
    assert (done.status, rows(done)[1:]) == (0, [["a", "1"], ["o'b", "1"]])
    more = shutil.copytree(sites, tmp_path / "more")
    write_site(more / "never-run")
    (more / "a" / "store" / "results.duckdb").write_text("damaged")
    done = cli("sql", more, query)
    assert (done.status, rows(done)[1:]) == (1, [["o'b", "1"]])
    assert "never-run has no results yet" in done.err
    assert "results.duckdb cannot be read" in done.err


@pytest.mark.parametrize("path", ["a", "."])
@pytest.mark.parametrize(
    "query",
    [
        "delete from readings",
        "copy readings to '{}/out.csv'",
        "from read_text('{}/a/site.toml')",
        "use memory; detach results; attach '{}/a/store/results.duckdb' as w; delete from w.readings",
        "copy (select 1) to '{}/a/store/results.duckdb' (format csv, use_tmp_file false); select 1",
        "selct 1",
        "",
    ],
)
def test_a_query_can_only_read_the_results(sites, cli, path, query):
    before = {file: file.read_bytes() for file in sites.rglob("*") if file.is_file()}
    done = cli("sql", sites / path, query.format(str(sites).replace("'", "''")))
    assert (done.status, done.out) == (2, "")
    assert {file: file.read_bytes() for file in sites.rglob("*") if file.is_file()} == before


def test_an_open_client_neither_holds_up_a_run_nor_hides_its_results(sites, tmp_path):
    site = shutil.copytree(sites / "a", tmp_path / "moved")
    with duckdb.connect(site / "store" / "results.duckdb", read_only=True) as db:
        assert slabwatch.run(site, "2025-01-05").sql("select day(time) from verdicts").iloc[0, 0] == 5
        assert db.sql("select day(time) from verdicts").fetchall() == [(4,)]


def test_the_light_commands_do_not_import_dagster(sites):
    site = sites / "a"
    calls = [["sql", site, "select 1"], ["verdict", site], ["export", site, "fluxes"]]
    calls.append(["inspect", site / "exports" / "logger.csv"])
    program = f"""import sys; from slabwatch.cli.main import main
failed = any(main(call) for call in {[list(map(str, call)) for call in calls]})
sys.exit(failed or "dagster" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == 0


def test_the_manuals_dictionary_is_that_of_the_database():
    script = runpy.run_path(str(Path(__file__).parents[2] / "tools" / "dictionary.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "Run `make dictionary`."
