"""The data dictionary names the tables of the results, and gives each column its type, unit and meaning."""

import tomllib
from dataclasses import dataclass
from typing import NamedTuple

from slabwatch.files import DATA

QUANTITY_UNITS = {
    "temperature": "degC",
    "rh": "percent",
    "heat_flux": "W m-2",
    "moisture_flux": "kg m-2 s-1",
    "precipitation": "mm",
    "solar_radiation": "W m-2",
    "snow_depth": "mm",
}


class Column(NamedTuple):
    name: str
    type: str  # DuckDB's
    unit: str
    meaning: str


@dataclass(frozen=True)
class Table:
    about: str
    columns: list[Column]
    query: str  # of a view


_SIMULATED = Column("simulated", "BOOLEAN", "", "Whether the site's data is simulated.")
TABLES = {
    name: Table(
        keys["about"], [*(Column(*column) for column in keys["columns"]), _SIMULATED], keys.get("query", "")
    )
    for name, keys in tomllib.loads((DATA / "tables.toml").read_text(encoding="utf-8")).items()
}
EXPORTED = [name.replace("_", "-") for name in TABLES]


def units_of(table: str) -> dict[str, str]:
    """Return the unit of each column that has one."""
    return {column.name: column.unit for column in TABLES[table.replace("-", "_")].columns if column.unit}
