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
from slabwatch.messages import Message
from slabwatch.spot_fields import FIELDS
from slabwatch.store.dictionary import QUANTITY_UNITS, TABLES, TableDefinition
from slabwatch.store.sql_text import literal, literal_pattern

Document = dict[str, Any]
_INTERNAL = """
CREATE SCHEMA internal;
CREATE TABLE internal.documents (name VARCHAR, body VARCHAR);
CREATE TABLE internal.fields (model VARCHAR, key VARCHAR, npz BLOB);
"""
# The usual time between each point's readings, which the dictionary's views need.
_STEPS = """
CREATE VIEW internal.steps AS SELECT point, quantity, coalesce(median(step_s), 86400)::DOUBLE AS step_s FROM (
  SELECT point, quantity, epoch(time - lag(time) OVER (PARTITION BY point, quantity ORDER BY time)) AS step_s
  FROM main.readings
) GROUP BY ALL;
"""


@dataclass
class Contents:
    """What a file of results is made from.

    Attributes:
        documents: The parts of the results that are no table, by name. "run" is always among them.
        rows: Pairs of a table's name and some of its rows, as a DataFrame or the path of a Parquet file.
        fields: For each of the models' fields, the model, the field's key and its arrays as an npz file.
    """

    documents: dict[str, Document] = field(default_factory=dict)
    rows: list[tuple[str, Any]] = field(default_factory=list)
    fields: list[tuple[str, str, bytes]] = field(default_factory=list)


def write_results(path: Path, contents: Contents) -> None:
    """Replace the file. If that fails, the last one stands."""
    try:
        with replacing(path) as partial, duckdb.connect() as db:
            for leftover in path.parent.glob(f"{partial.name}*"):
                leftover.unlink()
            db.execute("SET enable_progress_bar = false")
            db.execute(f"ATTACH {literal(partial.absolute())} AS results (STORAGE_VERSION 'v1.0.0')")
            db.execute("USE results; BEGIN")
            _create_tables(db)
            _fill_tables(db, contents)
            _fill_internal_schema(db, contents)
            db.execute("COMMIT; CHECKPOINT results")
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise SlabwatchError(Message("results_file/unwritable", path=path, error=error)) from None


def _create_tables(db: duckdb.DuckDBPyConnection) -> None:
    """Create the empty tables and then the views, with the dictionary's texts as their comments."""
    stored_tables = []
    views = []
    for name, table in TABLES.items():
        if table.query:
            views.append(_view_sql(name, table))
        else:
            stored_tables.append(_table_sql(name, table))
    db.execute(_INTERNAL + "".join(stored_tables) + _STEPS)
    db.execute("".join(views))


def _view_sql(name: str, table: TableDefinition) -> str:
    return f"CREATE VIEW {name} AS {table.query}; COMMENT ON VIEW {name} IS {literal(table.about)};"


def _table_sql(name: str, table: TableDefinition) -> str:
    columns = ", ".join(f'"{column.name}" {column.type}' for column in table.columns)
    sql = f"CREATE TABLE {name} ({columns});\n"
    sql += f"COMMENT ON TABLE {name} IS {literal(table.about)};\n"
    for column in table.columns:
        comment = column.meaning
        if column.unit:
            comment += f" Unit: {column.unit}."
        sql += f'COMMENT ON COLUMN {name}."{column.name}" IS {literal(comment)};\n'
    return sql


def _fill_tables(db: duckdb.DuckDBPyConnection, contents: Contents) -> None:
    simulated = contents.documents["run"]["simulated"]
    for name, rows in contents.rows:
        if isinstance(rows, Path):
            _insert_rows(db, name, db.read_parquet(literal_pattern(rows), hive_partitioning=False), simulated)
        elif len(rows):
            _insert_rows(db, name, db.from_df(rows), simulated)
    for name, records in _records_in(contents.documents).items():
        if records:
            _insert_records(db, name, records, simulated)


def _fill_internal_schema(db: duckdb.DuckDBPyConnection, contents: Contents) -> None:
    names = list(contents.documents)
    bodies = [json.dumps(body, ensure_ascii=False) for body in contents.documents.values()]
    db.execute("INSERT INTO internal.documents SELECT unnest(?), unnest(?)", [names, bodies])
    for model_field in contents.fields:
        db.execute("INSERT INTO internal.fields VALUES (?, ?, ?)", model_field)


def _insert_rows(
    db: duckdb.DuckDBPyConnection, name: str, rows: duckdb.DuckDBPyRelation, simulated: bool
) -> None:
    """Add rows to a table. Those that name their quantity also get its unit."""
    added_columns = f"{simulated} AS simulated"
    if "quantity" in rows.columns:
        cases = " ".join(f"WHEN '{quantity}' THEN '{unit}'" for quantity, unit in QUANTITY_UNITS.items())
        added_columns += f", CASE quantity {cases} END AS unit"
    db.register("new_rows", rows)
    db.execute(f"INSERT INTO {name} BY NAME SELECT *, {added_columns} FROM new_rows")


def _insert_records(
    db: duckdb.DuckDBPyConnection, name: str, records: list[Document], simulated: bool
) -> None:
    """Add a row for each record. A key that is no column is left out, and a column with no key is NULL."""
    column_types = {column.name: column.type for column in TABLES[name].columns}
    structure = literal(json.dumps([column_types]))
    rows = [record | {"simulated": simulated} for record in records]
    db.execute(
        f"INSERT INTO {name} SELECT unnest(from_json(?, {structure}), recursive := true)", [json.dumps(rows)]
    )


def _records_in(documents: dict[str, Document]) -> dict[str, list[Document]]:
    """Return, by table, the rows that the documents hold as lists. Any document may be missing."""

    def listed(document: str, key: str) -> list[Document]:
        return documents.get(document, {}).get(key, [])

    estimates = []
    for fit in listed("ground", "fits") + listed("columns", "fits"):
        for estimate in fit["estimates"]:
            estimates.append({"fit": fit["name"], "model": fit["model"], **estimate})
    return {
        "verdicts": [_verdict_row(verdict) for verdict in listed("verdicts", "zones")],
        "spot_readings": [_spot_row(spot) for spot in listed("readings", "spots")],
        "resistance": listed("fluxes", "resistances"),
        "estimates": estimates,
        "scores": listed("ground", "scores") + listed("columns", "scores"),
        **documents.get("methods", {}),
    }


def _spot_row(spot: Document) -> Document:
    row = dict(spot)
    if not row["rh"]:  # a CM test
        row["rh"] = None
    # The results of an older release lack some of these.
    row.setdefault("withdrawn", False)
    row.setdefault("flag", "")
    for spot_field in FIELDS:
        if spot_field.kind == "choice":
            row.setdefault(spot_field.attribute, "")
    return row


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
