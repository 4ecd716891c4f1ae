"""Physics and rules: pure functions on numbers. No files, DuckDB or Dagster."""
