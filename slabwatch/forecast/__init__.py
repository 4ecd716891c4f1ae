"""Forecast when a slab will be ready: fit its past, send an ensemble into its future, and try changes."""
