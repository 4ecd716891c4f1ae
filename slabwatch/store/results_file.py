"""Write store/results.duckdb, whole, and rename it into place.

The tables of the data dictionary are for anyone, with any DuckDB from 1.0 on. The schema `internal` holds
what is no table: a JSON document for each result, and the models' fields.
"""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import duckdb

from slabwatch.errors import SlabwatchError
from slabwatch.files import replacing
from slabwatch.store.dictionary import QUANTITY_UNITS, TABLES
from slabwatch.store.sql_text import literal, literal_pattern

Document = dict[str, Any]
_INTERNAL = """
CREATE SCHEMA internal;
CREATE TABLE internal.documents (name VARCHAR, body VARCHAR);
CREATE TABLE internal.fields (model VARCHAR, key VARCHAR, npz BLOB);
"""
_STEPS = """
CREATE VIEW internal.steps AS SELECT point, quantity, coalesce(median(step_s), 86400)::DOUBLE AS step_s FROM (
  SELECT point, quantity, epoch(time - lag(time) OVER (PARTITION BY point, quantity ORDER BY time)) AS step_s
  FROM main.readings
) GROUP BY ALL;
"""


@dataclass
class Contents:
    documents: dict[str, Document] = field(default_factory=dict)
    rows: list[tuple[str, Any]] = field(default_factory=list)  # a table, and a DataFrame or a Parquet path
    fields: list[tuple[str, str, bytes]] = field(default_factory=list)  # a model, a key and the arrays


def write_results(path: Path, contents: Contents) -> None:
    """Replace the file. If that fails, the last one stands."""
    try:
        with replacing(path) as partial, duckdb.connect() as db:
            for leftover in path.parent.glob(f"{partial.name}*"):
                leftover.unlink()
            db.execute("SET enable_progress_bar = false")
            db.execute(f"ATTACH {literal(partial.absolute())} AS results (STORAGE_VERSION 'v1.0.0')")
            db.execute("USE results; BEGIN")
            _fill(db, contents)
            db.execute("COMMIT; CHECKPOINT results")
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise SlabwatchError(
            f"{path} cannot be written ({error}). Free some disk space if it is full."
        ) from None


def _fill(db: duckdb.DuckDBPyConnection, contents: Contents) -> None:
    stored = [name for name, table in TABLES.items() if not table.query]
    db.execute(_INTERNAL + "".join(map(_definition, stored)) + _STEPS)
    db.execute("".join(_definition(name) for name in TABLES if name not in stored))
    documents, simulated = contents.documents, contents.documents["run"]["simulated"]
    for name, rows in contents.rows:
        if isinstance(rows, Path):
            _insert(db, name, db.read_parquet(literal_pattern(rows), hive_partitioning=False), simulated)
        elif len(rows):
            _insert(db, name, db.from_df(rows), simulated)
    verdicts = [_verdict_row(verdict) for verdict in documents.get("verdicts", {}).get("zones", [])]
    blanks = {"withdrawn": False, "flag": "", "layer": "", "single_use": ""}
    spots = [
        blanks | one | {"rh": one["rh"] or None} for one in documents.get("readings", {}).get("spots", [])
    ]
    for name, records in ({"verdicts": verdicts, "spot_readings": spots} | _listed(documents)).items():
        types = json.dumps([{column.name: column.type for column in TABLES[name].columns}])
        db.execute(
            f"INSERT INTO {name} SELECT unnest(from_json(?, {literal(types)}), recursive := true)",
            [json.dumps([record | {"simulated": simulated} for record in records])],
        )
    bodies = [json.dumps(body, ensure_ascii=False) for body in documents.values()]
    db.execute("INSERT INTO internal.documents SELECT unnest(?), unnest(?)", [list(documents), bodies])
    for row in contents.fields:
        db.execute("INSERT INTO internal.fields VALUES (?, ?, ?)", row)


def _listed(documents: dict[str, Document]) -> dict[str, list[Document]]:
    """Return the tables that are lists in the documents, and have rows."""
    models = [documents.get(name, {}) for name in ("ground", "columns")]
    fits = [fit for model in models for fit in model.get("fits", [])]
    tables = {
        "resistance": documents.get("fluxes", {}).get("resistances", []),
        "estimates": [
            {"fit": fit["name"], "model": fit["model"], **one} for fit in fits for one in fit["estimates"]
        ],
        "scores": [one for model in models for one in model.get("scores", [])],
        **documents.get("methods", {}),
    }
    return {name: rows for name, rows in tables.items() if rows}


def _definition(name: str) -> str:
    if (table := TABLES[name]).query:
        return f"CREATE VIEW {name} AS {table.query}; COMMENT ON VIEW {name} IS {literal(table.about)};"
    columns = ", ".join(f'"{column.name}" {column.type}' for column in table.columns)
    statements = [f"CREATE TABLE {name} ({columns})", f"COMMENT ON TABLE {name} IS {literal(table.about)}"]
    for column in table.columns:
        comment = f"{column.meaning} Unit: {column.unit}." if column.unit else column.meaning
        statements.append(f'COMMENT ON COLUMN {name}."{column.name}" IS {literal(comment)}')
    return ";\n".join([*statements, ""])


def _insert(db: duckdb.DuckDBPyConnection, name: str, rows: duckdb.DuckDBPyRelation, simulated: bool) -> None:
    added = f"{simulated} AS simulated"
    if "quantity" in rows.columns:
        cases = " ".join(f"WHEN '{quantity}' THEN '{unit}'" for quantity, unit in QUANTITY_UNITS.items())
        added += f", CASE quantity {cases} END AS unit"
    db.register("new_rows", rows)
    db.execute(f"INSERT INTO {name} BY NAME SELECT *, {added} FROM new_rows")


def _verdict_row(verdict: Document) -> Document:
    return {
        **verdict,
        **(verdict["forecast"] or {}),
        "time": verdict["as_of"],
        "groups": ", ".join(verdict.get("groups", [])),  # DuckDB 1.0 cannot read a column of empty lists
        "site_name": verdict["site"],
        "reasons": [reason["code"] for reason in verdict["reasons"]],
        "explanation": " ".join(reason["text"] for reason in verdict["reasons"]),
    }
