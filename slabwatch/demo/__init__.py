"""Simulate exports for the example sites, whose real measurements are lost."""
