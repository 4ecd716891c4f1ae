"""These rules lead from one zone's evidence to its open places and its status."""
