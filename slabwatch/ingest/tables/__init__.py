"""Read tables in text files and workbooks, however they were saved. `table` is the way in."""
