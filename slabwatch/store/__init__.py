"""Keep a site's store/ folder.

The kept files and the kept forecasts are the record. The raw values in slabwatch.duckdb can be rebuilt from
the files, and results.duckdb from those. A run replaces results.duckdb whole, so readers never wait.
"""
