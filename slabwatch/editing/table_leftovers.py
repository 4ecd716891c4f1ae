"""Tell the user what a table has that is not read."""

from slabwatch.editing.review import EditReview
from slabwatch.ingest.pasted_tables import PastedTable
from slabwatch.languages import words


def name_leftovers(review: EditReview, table: PastedTable) -> None:
    """Have the user confirm each column and each sheet that holds something, and is not read."""
    if table.unused:
        review.to_confirm.append(words("ask/unused", columns=", ".join(table.unused)))
    if table.unread_sheets:
        names = [sheet.name or "–" for sheet in table.unread_sheets]
        review.to_confirm.append(words("ask/unread_sheets", sheets=", ".join(names)))
