"""Date a table's rows by the lines around them. The form's day never passes over such a date unasked."""

from slabwatch.editing.answers import Answers
from slabwatch.editing.review import Choice, EditReview
from slabwatch.ingest.loose_dates import LooseDate, labelled_date_of, loose_dates
from slabwatch.ingest.pasted_tables import PastedTable, Sheet
from slabwatch.ingest.visit_rows import RowKind, VisitRow
from slabwatch.languages import Words, joined, words

FORM_DAY = "form"
MOST_LINES_QUOTED = 6  # ours, for a phone


def date_rows(review: EditReview, visit: Answers, table: PastedTable, rows: list[VisitRow]) -> list[VisitRow]:
    """Give the holes that lack them the days of reading and of drilling that their sheet has elsewhere.

    Return the holes that get the form's day without a question.
    """
    row_lines = {row.line for row in rows if row.kind in (RowKind.HOLE, RowKind.NOT_READ)}
    on_unread_sheets = []
    for sheet in table.unread_sheets:  # a cover sheet may date them all
        on_unread_sheets += loose_dates(table, sheet, row_lines)

    sheets: dict[Sheet, list[VisitRow]] = {}
    for row in rows:
        if row.sheet and row.kind is RowKind.HOLE:
            sheets.setdefault(row.sheet, []).append(row)
    left_undated = []
    for sheet, holes in sheets.items():
        dates = loose_dates(table, sheet, row_lines)
        for label in ("date", "drilled"):
            _use_labelled(review, table, holes, [date for date in dates if date.label == label])
        dates += on_unread_sheets

        undated = [hole for hole in holes if not hole.cells.get("date")]
        others = [date for date in dates if date.label != "drilled"]
        if undated and not all(date.time and date.time.date() == visit.day("date") for date in others):
            _ask_day(review, visit, table, undated, others)
        elif undated:
            left_undated += undated
        drilled = [date for date in dates if date.label == "drilled"]
        if drilled and not all(hole.cells.get("drilled") for hole in holes):
            _tell(review, words("ask/loose_date/unused", lines=_quoted(table, drilled)))
    return left_undated


def _use_labelled(
    review: EditReview, table: PastedTable, holes: list[VisitRow], labelled: list[LooseDate]
) -> None:
    hole_lines = [hole.line for hole in holes]
    for hole in holes:
        date = labelled_date_of(hole.line, labelled, hole_lines)
        if date and date.time and not hole.cells.get(date.label):
            hole.cells[date.label] = f"{date.time:%F %R}"
            quoted = _quoted(table, [date])
            _tell(review, words(f"ask/loose_date/{date.label}", lines=quoted, day=date.time.date()))


def _ask_day(
    review: EditReview, visit: Answers, table: PastedTable, holes: list[VisitRow], dates: list[LooseDate]
) -> None:
    options = {}
    for date in dates:
        if date.time:
            options[f"{date.time:%FT%R}"] = words("ask/loose_date/day", day=date.time.date())
    options[FORM_DAY] = words("ask/loose_date/form", day=visit.day("date"))
    question = words("ask/loose_date", line=holes[0].line, lines=_quoted(table, dates))
    answer = review.choose(Choice(question, options), visit)
    if answer not in ("", FORM_DAY):
        for hole in holes:
            hole.cells["date"] = answer.replace("T", " ")


def _quoted(table: PastedTable, dates: list[LooseDate]) -> Words:
    lines = list(dict.fromkeys(date.line for date in dates))[:MOST_LINES_QUOTED]
    return joined(words("ask/loose_date/line", cells=table.line_as_typed(line)) for line in lines)


def _tell(review: EditReview, notice: Words) -> None:
    if notice not in review.to_confirm:
        review.to_confirm.append(notice)
