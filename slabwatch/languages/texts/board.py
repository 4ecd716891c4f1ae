"""The English texts of a building's board, and the list of what to drill."""

TEXTS = {
    "title/drill": "What to drill",
    "drill/explained": "This lists each place that was wet, and enough areas of each pour for the rest to "
    "be released. An area that has been drilled must pass by itself.",
    "drill/all": "Every area",
    "drill/limit": "Limit, %",
    "drill/expected": "dry around {day}",
    "drill/again": "(was wet)",
    "drill/wait": "Do not drill before {day}. An earlier reading would not count.",
    "drill/settle": "Let a hole settle for {days} {days:day|days} before you read it.",
    "drill/none": "Nothing here needs drilling now.",
    "drill/enter": "Enter the results of this list",
    "board/explained": "Coat only what is ready or released. A ready area was measured. A released one was "
    "not, and rests on its pour. Pick an area to see why.",
    "board/released": "Areas released by {by}: {count}.",
    "board/dates": "Dates and deadlines",
    "board/late": "{late} of {count} {late:is|are} expected late",
    "board/waiting": "{count} waiting",
    "board/slowest": "Last is {zone}, around {day}.",
    "board/no_date": "{zone} has no date. Its page says why.",
    "board/planning": "That is an estimate from no measurement.",
    "board/measure": "There is no date to wait for. Measure or release them.",
    "board/deadline": "Deadline: {day}.",
    "board/key": "The dot is the expected day, and the band its likely range. The thick line is the "
    "deadline, and the dotted one today.",
    "board/back": "The whole building",
    "cell/on": "{day}",
    "cell/until": "until {day}",
    "cell/around": "dry around {day}",
    "cell/no_date": "no date",
    "cell/measure_from": "measure from {day}",
    "cell/measure_on": "measure on {day}",
    "cell/was_due": "visit was due {day}",
    "visit/next": "Next visit: {day}.",
    "visit/overdue": "The visit was due on {day}, {days} {days:day|days} ago.",
    "visit/to_release": "{count:This|These} should pass by then: {zones}.",
    "visit/to_release_now": "{count:This|These} should pass by now: {zones}.",
    "visit/to_pin_down": "{count:This|These} will still be wet, but {count:its reading makes its pour's "
    "date|their readings make their pours' dates} surer: {zones}.",
    "visit/only_these": "List that visit's holes",
}
