"""The steps of a run, and the ways to run them. They only load, call and save; `analysis` does the work."""
