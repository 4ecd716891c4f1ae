"""The wordings for faults in spot readings, in pasted tables and in writing the results."""

from slabwatch.messages.wording import Wording

WORDINGS = {
    # A file of spot readings.
    "spots/other_file": Wording("{file} is not read. Only {expected} is."),
    "spots/refused_row": Wording("{file}, {fault}"),
    "spots/lacks_columns": Wording("line {line} lacks the column {missing}. It has: {present}."),
    "spots/column_twice": Wording('line {line} has the column "{column}" twice. Remove one.'),
    "spots/misspelled_column": Wording('line {line} has a column "{column}". {suggestion}'),
    # One of its rows.
    "spots/unread_sheet": Wording('the sheet "{sheet}" cannot be read: {fault}'),
    "spots/too_many_cells": Wording(
        "it has more cells than the header. Write decimals with a point, and put text with commas in quotes."
    ),
    "spots/not_a_date": Wording('"{cell}" is not a date. Write it like 2026-01-31.'),
    "spots/ambiguous_date": Wording(
        'the date "{cell}" can be read in more than one way. Write it like 2026-01-31.'
    ),
    "spots/no_such_date": Wording('there is no date "{cell}". Write it like 2026-01-31.'),
    "spots/no_such_layer": Wording('there is no layer "{cell}". Write "screed", or leave it empty.'),
    "spots/no_such_zone": Wording(
        'there is no zone "{cell}". {suggestion}', page='there is no area "{cell}". {suggestion}'
    ),
    "spots/no_such_method": Wording('there is no method "{cell}". {suggestion}'),
    "spots/unclear_single_use": Wording(
        'single_use is "{cell}". Write "yes", or leave it empty.',
        page='"{cell}" does not say whether the probe is used only once. Write "yes", or leave it empty.',
    ),
    "spots/rh_of_cm_test": Wording(
        'the method "cm" gives no rh. Correct the method, or leave that empty.',
        page="a CM test gives no RH. Correct the method, or leave the RH empty.",
    ),
    "spots/cm_of_other_method": Wording(
        'the method "{method}" gives no cm_percent. Correct the method, or leave that empty.',
        page='only a CM test gives a value for "CM test, %". Correct the method, or leave that empty.',
    ),
    "spots/hood_with_depth": Wording(
        "a hood lies on the surface. Leave its depth empty, or correct the method."
    ),
    "spots/field": Wording("{name}"),  # a page shows the field's label in its place
    "spots/bad_number": Wording('{column} is "{cell}". Give a number from {lowest} to {highest}.'),
    # A pasted table.
    "pasted/no_figure_header": Wording(
        "no line of it has the header rh or cm_percent. Include the table's headers.",
        page='no line of it has the header "RH" or "CM". Include the table\'s headers.',
    ),
    "pasted/no_room_header": Wording(
        "no line of it has the header flat or room. Include the table's headers."
    ),
    "pasted/too_many_rows": Wording("it has over {limit} rows. Enter it in parts."),
    "pasted/too_many_cells": Wording("its cells do not line up with the table's headers."),
    "pasted/side_by_side": Wording(
        "it has tables side by side that cannot be told apart for sure. Put them one under the other."
    ),
    "pasted/unpaired_columns": Wording(
        "these columns cannot be paired: {headers}. Give each reading its own depth."
    ),
    # The file of results.
    "results_file/unwritable": Wording(
        "{path} cannot be written ({error}). Free some disk space if it is full.",
        page="the results cannot be saved, perhaps because the computer's disk is full. Tell whoever looks "
        "after slabwatch.",
    ),
}
