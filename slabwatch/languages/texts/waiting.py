"""The English texts of the page that stands in while a run goes on."""

TEXTS = {
    "waiting/reading": "Working out the verdict. This page follows it.",
    "waiting/judged": "The date and the record follow in a moment.",
    "waiting/failed": "There is no verdict, because the run failed. Do not coat.",
    "waiting/errors": "Some of the input could not be used.",
    "waiting/unwritten": "The verdict is current, but its page and its record could not be written.",
    "waiting/count": "{done} of {all} areas have their date.",
    "refused/record_outdated": "{file} is outdated or damaged. If it is open in another program, close it. "
    "The next run writes it again.",
}
