"""Gather the results of a store of format 1, which kept them as a folder of files, into one DuckDB file."""

import json
import shutil
from contextlib import suppress
from pathlib import Path

import duckdb

from slabwatch.store.folder import SiteFolder
from slabwatch.store.results_file import Contents, write_results
from slabwatch.store.sql_text import literal_pattern

# Each Parquet file's name, and the table that its rows go to.
_FORMAT_1_TABLES = {
    "intake.files": "files",
    "intake.disagreements": "disagreements",
    "readings.table": "readings",
    "fluxes.table": "fluxes",
    "columns.table": "comparison",
    "ground.table": "comparison",
    "ground.heat_loss": "heat_loss",
    "ground.sides": "ground_sides",
    "climates.table": "climates",
    "forecasts.curves": "forecast_curves",
    "track_record.table": "forecasts",
}


def results_into_duckdb(folder: SiteFolder) -> None:
    """Gather format 1's results into results.duckdb, and keep their folder as a backup."""
    old = folder.format_1_results
    if old.exists():
        gather_format_1(old, folder.results)
        backup = folder.store / "results-before-format-2.backup"
        shutil.rmtree(backup, ignore_errors=True)
        old.rename(backup)
    shutil.rmtree(folder.store / "memory", ignore_errors=True)


def gather_format_1(old: Path, target: Path) -> bool:
    """Write a folder of JSON, Parquet and NPZ files as one results file. Return whether it held results.

    A run that was killed may have left only some of the files. The next run makes the rest.
    """
    contents = Contents()
    for path in old.glob("[a-z]*.json"):
        with suppress(ValueError, FileNotFoundError):
            contents.documents[path.stem] = json.loads(path.read_bytes())
    readings = contents.documents.get("readings")
    if not readings:
        return False
    contents.documents["run"] = {
        "name": readings["site"],
        "as_of": f"{readings['as_of']}Z",
        "newest": "",
        "notes": [],
        "simulated": readings["simulated"],
    }
    contents.documents["run"] |= contents.documents.pop("report", {})
    for name, document in contents.documents.items():
        for number, key in enumerate(document.pop("fields", [])):
            with suppress(FileNotFoundError):
                npz = (old / f"{name}.fields-{number}.npz").read_bytes()
                contents.fields.append((name, key, npz))
    for file_name, table in _FORMAT_1_TABLES.items():
        path = old / f"{file_name}.parquet"
        if _is_parquet(path):
            contents.rows.append((table, path))
    write_results(target, contents)
    return True


def _is_parquet(path: Path) -> bool:
    try:
        with duckdb.connect() as db:
            db.read_parquet(literal_pattern(path), hive_partitioning=False)
    except duckdb.Error:
        return False
    return True
