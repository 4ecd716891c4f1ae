"""Read tables in text files and workbooks, however they were saved. `table` is the way in.

1. `layout` finds the table in the file's first lines, with the help of `dated_rows` and `header_rows`.
2. `columns` sorts its columns into numbers, units and labels. `headers`, `quantities` and `makers` tell what
   each column of numbers measures.
3. `body` reads all rows, which `blocks` parses. `cells` reads the cells that are no plain numbers, and
   `undated` judges the rows that have no time. `tally` counts what was left out.
4. `gathering` makes the channels. For that, `devices` and `interleaving` tell the sensors apart, `ordering`
   puts each sensor's rows in order of UTC, and `naming` names them.

A file that could be read in two ways is refused, and whatever is left out is told in a warning.
"""
