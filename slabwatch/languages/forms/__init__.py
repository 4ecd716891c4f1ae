"""These are the texts of the served forms. Each module has the same keys."""
