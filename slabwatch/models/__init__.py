"""The physics is pure functions on numbers. It knows no site, file, language or Dagster."""
