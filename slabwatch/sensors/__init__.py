"""Turn raw values into calibrated and flagged readings."""
