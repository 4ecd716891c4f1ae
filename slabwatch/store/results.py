"""Put a whole run's results into store/results.duckdb, and take them out again.

A result is a dataclass. Its DataFrames go to tables, its xarray fields to NPZ, and the rest to a document.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from slabwatch.errors import Note, UsageError
from slabwatch.messages import Message
from slabwatch.store.folder import SiteFolder
from slabwatch.store.packing import Fields, Result, adapter, as_npz, from_npz, parts_of
from slabwatch.store.queries import document, opened
from slabwatch.store.results_file import Contents, write_results

_TABLES = {
    "intake": {"files": "files", "disagreements": "disagreements"},
    "readings": {"table": "readings"},
    "fluxes": {"table": "fluxes"},
    "columns": {"table": "comparison", "fluxes": "model_fluxes"},
    "ground": {
        "table": "comparison",
        "heat_loss": "heat_loss",
        "sides": "ground_sides",
        "fluxes": "model_fluxes",
    },
    "flux_comparison": {"table": "flux_comparison"},
    "climates": {"table": "climates"},
    "forecasts": {"curves": "forecast_curves"},
    "track_record": {"table": "forecasts", "scores": "forecast_scores"},
}
_COMPARED = {"columns": "1d", "ground": "2d"}  # the two share two tables


@dataclass
class OwnTable:
    """This is the result of an asset that a researcher has written. It stays in store/assets/."""

    table: pd.DataFrame
    notes: list[Note]


def save(folder: SiteFolder, results: Mapping[str, Any]) -> None:
    """Replace the stored results with these, which are named after the assets that made them."""
    contents = Contents()
    for name, result in results.items():
        plain = contents.documents[name] = {}
        for part, kind in parts_of(type(result)).items():
            value = getattr(result, part)
            if kind == Fields:
                contents.fields += [(name, key, as_npz(dataset)) for key, dataset in value.items()]
            elif kind is not pd.DataFrame:
                plain[part] = adapter(kind).dump_python(value, mode="json")
    for name, tables in _TABLES.items():
        contents.rows += [(table, getattr(results[name], part)) for part, table in tables.items()]
    write_results(folder.results, contents)


def load(folder: SiteFolder, name: str, kind: type[Result]) -> Result:
    """Return a result of the last run."""
    parts: dict[str, Any] = {}
    with opened(folder) as db:
        plain = document(db, name)
        try:
            for part, own in parts_of(kind).items():
                if own is pd.DataFrame:
                    parts[part] = _rows(db, name, _TABLES[name][part])
                elif own == Fields:
                    parts[part] = fields(db, name)
                elif part in plain:  # an older release wrote fewer
                    parts[part] = adapter(own).validate_python(plain[part])
            return kind(**parts)
        except (TypeError, ValueError):
            raise UsageError(Message("results/part_unusable", site=folder.path, name=name)) from None


def _rows(db: DuckDBPyConnection, name: str, table: str) -> pd.DataFrame:
    rows = db.table(table).select("COLUMNS(lambda name: name NOT IN ('unit', 'simulated'))")
    return as_frame(
        rows.filter(f"model = '{_COMPARED[name]}'") if name in _COMPARED and "model" in rows.columns else rows
    )


def as_frame(rows: DuckDBPyRelation) -> pd.DataFrame:
    """Return the rows with their times in whole seconds, as all of the readings' are."""
    table = rows.df()
    return table.astype(dict.fromkeys(table.select_dtypes("datetime").columns, "datetime64[s]"))


def fields(db: DuckDBPyConnection, model: str) -> Fields:
    """Return a model's fields, by measuring line or by zone."""
    found = db.execute("SELECT key, npz FROM internal.fields WHERE model = ?", [model]).fetchall()
    return {key: from_npz(npz) for key, npz in found}
