"""The English texts of the pages that stand in for a verdict, and of the links to a site's next job."""

TEXTS = {
    "waiting/reading": "Working out the verdict. This page follows it.",
    "waiting/judged": "The date and the record follow in a moment.",
    "waiting/cut_off": "There is no connection, so this page may be out of date. Do not coat before it has "
    "been renewed.",
    "waiting/failed": "There is no verdict, because the run failed. Do not coat.",
    "waiting/errors": "Some of the input could not be used.",
    "waiting/unwritten": "The verdict is current, but its date and its record could not be made.",
    "waiting/count": "Areas with their date: {done} of {all}.",
    "old_copy": "This page was opened over three days ago. Do not coat by it: open it again with a "
    "connection.",
    "withdrawn/cure": "The next run of the site writes this page again. The earlier pages are in the folder "
    '"history" beside it.',
    "aged/explained": "This record tells how the floor was on {time}. The job is closed, so there is no "
    "newer one.",
    "aged/open": "Open the record as it was",
    "next/job": "Next: {job}",
    "next/cast": "Give the casting day",
    "next/reopen": "Reopen it to change anything.",
    "refused/record_outdated": "This record can no longer be made as it was. To get a new one, press "
    '"Run now" under "All tools". A closed job must be reopened first.',
    "refused/closed_without_page": "This job is closed, and its results are no longer stored. Reopen it to "
    "get its pages back.",
}
