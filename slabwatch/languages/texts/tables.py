"""The English texts of pasted tables, and the rows that cannot be read."""

TEXTS = {
    "field/table": "The table, with its headers",
    "field/table_file": "Or its file: a workbook or CSV",
    "visit/table": "Paste or upload a table",
    "visit/table_explained": "Use your own layout, with English, Finnish or Swedish headers. Two depths may "
    "stand side by side. The fields above fill in what the table lacks. You see how each row was read "
    "before it is saved.",
    "spots/unread": "Rows that cannot be read",
    "spots/unread_explained": "Each keeps its area from being ready until you correct or withdraw it. If "
    "its area is not known, it holds up them all.",
    "refused/table": "The table cannot be read for sure, so nothing was saved.",
    "refused/no_rows": "The table has no row that can be used. {fault}",
    "ask/unused": "These columns are not used: {columns}.",
    "ask/no_reading": "Line {line} ({cells}) has no reading, and will not be saved. If the hole was too wet "
    "for the meter, go back and give it 100.",
    "ask/undated": "The table has no column of dates, so every row gets {day}. If it was read on another "
    "day, go back and give that.",
    "read/line": "Line {line}: {cells}",
    "read/kept": "To correct: {fault} If you save now, the row is kept, and holds up its area until you "
    "correct it.",
    "read/kept/anywhere": "To correct: {fault} If you save now, the row is kept, and holds up every area "
    "until you correct it.",
    "read/left_out": "Left out: {fault}",
}
