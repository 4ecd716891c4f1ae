"""Read and validate what users describe in TOML: sites, cases and materials.

Each class of `Table` is one table of a file, and its docstring gives every key's meaning and unit. `Site` in
`site.py` is the whole of site.toml, and `reading.py` reads it. Every time is converted to UTC as it is read.
"""
