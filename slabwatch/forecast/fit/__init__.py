"""Fit the drying model to all that a site has measured, and draw an ensemble of slabs for each place."""
