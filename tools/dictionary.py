"""Write the manual's data dictionary from the comments that a results database carries."""

from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from slabwatch.store.results_file import Contents, write_results

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "tables.md"
OPENING = """# Data dictionary

These are the tables of `store/results.duckdb`, which `slabwatch sql` queries. `slabwatch export` gives the
same tables, with `-` or `_` in their names. Each table also has the column `simulated`, which is true for an
example site. An export has that column only then.

The texts below are the database's own comments, so any DuckDB client can show them:

```sql
select column_name, comment from duckdb_columns() where table_name = 'fluxes'
```

`make dictionary` rebuilds this page. The texts are written in `data/tables.toml`, and those of
`spot_readings` in `slabwatch/spot_fields.py`.
"""
_COLUMNS = """
SELECT table_name, tables.comment, column_name, data_type, columns.comment
FROM duckdb_tables() AS tables JOIN duckdb_columns() AS columns USING (table_oid, table_name)
WHERE tables.schema_name = 'main' AND column_name != 'simulated' ORDER BY table_name, column_index
"""


def page() -> str:
    """Return the page's Markdown, from an empty results database."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "results.duckdb")
        write_results(path, Contents({"run": {"simulated": False}}))
        with duckdb.connect(path, read_only=True) as db:
            columns = db.sql(_COLUMNS).fetchall()
    lines = [OPENING.rstrip()]
    previous_table = None
    for table, about, name, column_type, comment in columns:
        if table != previous_table:
            lines.append(f"\n## {table}\n\n{about}\n\n| Column | Type | Unit | Meaning |\n|---|---|---|---|")
        meaning, _, unit = comment.partition(" Unit: ")
        lines.append(f"| `{name}` | {column_type} | {unit.rstrip('.')} | {meaning} |")
        previous_table = table
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
