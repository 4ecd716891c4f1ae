"""The tolerant reader of tables, in text files and workbooks. `table` is the way in."""
