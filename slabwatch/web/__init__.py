"""`slabwatch serve`. It reads results from files, never from DuckDB, so a run does not hold it up."""
