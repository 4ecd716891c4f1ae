"""The English texts of pasted tables, and the rows that cannot be read."""

TEXTS = {
    "field/table": "The table, with its headers",
    "field/table_file": "Or its file: a workbook or CSV",
    "visit/table": "Paste or upload a table",
    "visit/table_explained": "Use your own layout, with English, Finnish or Swedish headers. Two depths may "
    "stand side by side. The fields above fill in what the table lacks. You see how each row was read "
    "before it is saved.",
    "spots/unread": "Rows that cannot be read",
    "spots/unread_explained": "Each may be wet, so it keeps its area from being ready until you correct or "
    "withdraw it. If its area is not certain, it holds up every area of its flat. If its flat is not "
    "certain either, it holds up them all.",
    "spots/unplaced": "Its area is not certain.",
    "do/place_rows": "Say which area",
    "refused/none_unplaced": "No row waits for its area alone. Use Correct beside the row.",
    "spots/room_names": "Remembered names",
    "spots/room_names_explained": "Later tables are read by these answers. Remove one to be asked again. "
    "The readings that are saved stay where they are.",
    "spots/room_name": '"{word}" is in: {meant}',
    "key/room_names": "Remembered name",
    "refused/table": "The table cannot be read for sure, so nothing was saved.",
    "refused/no_rows": "The table has no row that can be used. {fault}",
    "ask/unused": "These columns are not used: {columns}.",
    "ask/unread_sheets": "These sheets are not read, since they are hidden or have no headers that are "
    "understood: {sheets}. If one has rows to save, unhide it or give it the headers, and send it again.",
    "ask/loose_date/line": '"{cells}"',
    "ask/loose_date/date": "The line {lines} gives the day of reading: {day}. It is used for the rows that "
    "have none.",
    "ask/loose_date/drilled": "The line {lines} gives the day of drilling: {day}. It is used for the rows "
    "that have none.",
    "ask/loose_date/unused": "It is not clear from {lines} when each hole was drilled, so that is not used. "
    "Go back and give the day in the form, or in a column.",
    "ask/loose_date": "The rows from line {line} on have no sure date, but the table says {lines}. When "
    "were they read? If it was on another day, go back and give that. If on several, add a column of dates.",
    "ask/loose_date/day": "{day}, as the table says",
    "ask/loose_date/form": "{day}, as the form says",
    "ask/no_reading": "Line {line} ({cells}) has no reading, and will not be saved. If the hole was too wet "
    "for the meter, go back and give it 100.",
    "ask/undated": "The table has no column of dates, so every row gets {day}. If it was read on another "
    "day, go back and give that.",
    "read/line": "Line {line}: {cells}",
    "read/kept": "To correct: {fault} If you save now, the row is kept, and holds up its area until you "
    "correct it.",
    "read/kept/anywhere": "To correct: {fault} If you save now, the row is kept, and holds up every area "
    "until you correct it.",
    "ask/some_undated": "Some rows have no date, so they get {day}. If they were read on another day, go "
    "back and give that.",
    "ask/area/word": 'Which area is "{word}" in? The answer is remembered.',
    "ask/area/word_in_flats": 'Which area is "{word}" in? It is in {count:flat|flats} {flats}. The answer '
    "is remembered for the other flats too.",
    "ask/area/flats_alone": "The rows of {count:flat|flats} {flats} name no room. Which area are they in?",
    "ask/area/name": 'Which area is "{name}"?',
    "ask/area/place": 'Which area is "{name}", place {place}, in?',
    "ask/area/each": "Somewhere else, or it varies. Ask about each place.",
    "ask/area/later": "I do not know yet",
    "ask/area/whole_flat": "The rest of the flat",
    "ask/area/asked_each": "Choose the area of each place below.",
    "ask/area/more": "{count} more {count:question|questions} on areas will be asked after you save.",
    "ask/no_hole": "Line {line} ({cells}) is named as if it were no hole, but it could be a wet one. "
    "Should it be left out?",
    "ask/no_hole/leave": "Yes, it is no hole. Leave it out.",
    "ask/no_hole/keep": "No, keep it. I will correct it after saving.",
    "ask/unfit": 'Some rows say "{part}", but their areas are not known to be there. Are they still in the '
    "flats and rooms that they name?",
    "ask/unfit/by_flat": "Yes, go by the flat and the room",
    "ask/unfit/not_sure": "No, or I do not know",
    "ask/saved_rows": "{count} {count:row has|rows have} the same place and figures as a reading that is "
    "saved already. Is this a new measurement?",
    "ask/saved_rows/same": "No, it is the same. Do not add it again.",
    "ask/saved_rows/new": "Yes, it was measured anew. Add it.",
    "ask/withdrawn_rows": "{count} {count:row has|rows have} been saved before, and then withdrawn or "
    "corrected. What should be done?",
    "ask/withdrawn_rows/same": "Do not add again",
    "ask/withdrawn_rows/new": "Add again",
    "read/guess": "A guess: it may be in {zones}. Until you choose its area, the row makes nothing ready, "
    "and holds {count:that area|those areas} up.",
    "read/guess/anywhere": "A guess: its area is not certain. Until you choose its area, the row makes "
    "nothing ready, and holds up every area.",
    "read/kept/some": "To correct: {fault} If you save now, the row is kept, and holds up {zones} until "
    "you correct it.",
    "read/maybe_hole": "it may be a wet hole.",
    "read/as_answered": '{reading}. You chose the area of "{name}".',
    "read/as_remembered": '{reading}. The area of "{name}" is remembered from before.',
    "read/saved": "Already saved, and not added again: {reading}",
    "read/withdrawn": "Withdrawn earlier, and not added again: {reading}",
    "read/waiting": "Already kept, and waiting to be corrected: {reading}",
    "read/summary": "Line {line} ({cells}) sums up other rows. It is no hole, and is left out.",
    "read/limit": "Line {line} ({cells}) is a limit. It is no hole, and is left out.",
    "read/air": "Line {line} ({cells}) is the room's air. It is saved with the holes that it goes with.",
    "read/air/unused": "Line {line} ({cells}) is the room's air. No hole needs it, so it is left out.",
    "read/outdoor": "Line {line} ({cells}) is the outdoor air, and is left out.",
    "read/remark": "Line {line} ({cells}) is a heading or a remark, and no hole.",
    "read/others": "{count} more",
    "read/left_out": "Left out: {fault}",
}
