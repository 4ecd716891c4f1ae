"""The Dagster assets. They only load, call and save; the work is done in `analysis`."""
