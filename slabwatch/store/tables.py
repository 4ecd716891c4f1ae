"""The tables that leave the store, and their units."""

import duckdb

from slabwatch.errors import UsageError, suggestion
from slabwatch.store.folder import SiteFolder
from slabwatch.store.summary import literal_path, read_summary, result_file

# Each table is one or more parts of results, as (result, field).
PARTS = {
    "readings": [("readings", "table")],
    "fluxes": [("fluxes", "table")],
    "comparison": [("columns", "table"), ("ground", "table")],
    "heat-loss": [("ground", "heat_loss")],
    "climates": [("climates", "table")],
    "forecasts": [("track_record", "table")],
    "files": [("intake", "files")],
    "disagreements": [("intake", "disagreements")],
}
UNITS = {
    "temperature": "degC",
    **dict.fromkeys(["rh", "equivalent_rh"], "percent"),
    **dict.fromkeys(["heat_flux", "heat_flux_uncertainty", "edge_loss", "middle_loss", "mean_loss"], "W m-2"),
    **dict.fromkeys(["moisture_flux", "moisture_flux_uncertainty"], "kg m-2 s-1"),
    "frost_depth": "m",
    "mould_index": "1",
    "warmth_excess": "K",
    "vapour_excess": "g m-3",
}


def open_table(db: duckdb.DuckDBPyConnection, folder: SiteFolder, name: str) -> duckdb.DuckDBPyRelation:
    """Rows of temperatures and humidities get a column with their unit, and simulated ones say so."""
    if name not in PARTS:
        raise UsageError(f'There is no table "{name}". {suggestion(name, PARTS)}')
    for result, _ in PARTS[name]:
        read_summary(folder, result)
    paths = [literal_path(result_file(folder, result, f"{part}.parquet")) for result, part in PARTS[name]]
    db.execute("SET enable_progress_bar = false")
    table = db.read_parquet(paths, hive_partitioning=False)
    if "quantity" in table.columns:
        table = table.select(f"*, if(quantity = 'rh', '{UNITS['rh']}', '{UNITS['temperature']}') AS unit")
    return table.select("*, true AS simulated") if read_summary(folder, "readings")["simulated"] else table
