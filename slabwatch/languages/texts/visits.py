"""The English texts of entering and correcting boreholes."""

TEXTS = {
    "title/visit": "Enter boreholes",
    "title/spots": "Correct or withdraw a reading",
    "title/correct": "Correct a reading",
    "do/correct": "Correct",
    "do/withdraw": "Withdraw the reading",
    "probe/reused": "It is used again",
    "probe/single_use": "It is used once, and stays in its hole",
    "method/borehole": "Borehole",
    "method/sample": "Sample",
    "method/hood": "Hood on the surface",
    "method/cm": "CM test",
    "visit/visit": "The visit",
    "visit/uncertainty": "With no uncertainty given, 3 points are added to each reading.",
    "visit/meter": "The measurer and the meter",
    "visit/place": "Place {number}",
    "visit/further_depth": "Another depth at this place",
    "visit/depths_offered": "If you drilled to another depth, type that instead.",
    "visit/drilled_needed": "The rules of this job count a hole only if you say when it was drilled.",
    "visit/to_table": "Have a table? Paste it below.",
    "visit/shared": "This visit has other readings too. If you change something here, you can choose to "
    "change it for the whole visit.",
    "ask/undated_hole": "You have not said when the hole was drilled. Under these rules it cannot show the "
    "floor dry without that. Go back and give the time, or add it later.",
    "ask/small_uncertainty": "An uncertainty of ± {uncertainty} % RH is less than any meter has, and may "
    "let a wet floor pass. For ± 2 % RH, type 2.",
    "ask/withdraw": "This reading will no longer be judged: {reading}.",
    "visit/typed_again": "Entered again with other details",
    "quoted_field": '"{field}"',
    "visit/places": "Name each place, and use that name again for a retest. Beside a probe, use the probe's "
    "name.",
    "visit/more": "More places",
    "visit/screed": "For a sample through the screed, choose that layer and leave the depth empty.",
    "spots/one": "{place}: {figure} % at {depth} mm, {temperature} °C",
    "refused/number": '"{field}" takes a number from {low} to {high}.',
    "refused/rh_number": '"{field}" takes a number from {low} to {high}. If the hole was too wet for the '
    "meter, give 100.",
    "refused/fahrenheit": '"{field}" takes a number from {low} to {high}. If {figure} is in °F, type '
    "{celsius}.",
    "refused/unit": '"{field}" cannot take "{typed}". Type just the number, in the unit that it asks for.',
    "refused/fraction": '"{field}" cannot take "{typed}". Type millimetres, or add "in" for inches.',
    "refused/thousands": '"{typed}" in "{field}" can be read in two ways. Type it with no mark between the '
    "thousands, and with at most two decimals.",
    "refused/swapped": "RH is {rh} and the temperature is {temperature}, so they seem to have changed "
    "places. Swap them.",
    "refused/after_reading": '"{field}" is later than the reading. Correct one of them.',
    "refused/spots_layout": "{second} has been saved in another form, so the pages cannot add to it. Ask "
    "whoever looks after slabwatch to move its rows to {first} and delete it.",
    "refused/unchanged": "Nothing was changed. Correct a field, or withdraw the reading.",
    "refused/method": '"{field}" does not go with the method that is chosen. Leave it empty, or choose '
    "another method.",
    "layer/slab": "Concrete",
    "layer/screed": "Screed",
    "ask/hole": "The hole would be {depth} mm deep, but the concrete ends at {bottom} mm.",
    "ask/shallow": "The hole would be only {depth} mm deep, but {deciding} mm decides here, so it would not "
    "count. If you measured in centimetres, go back and type {if_cm} mm.",
    "ask/swapped": "The RH would be {rh} % at {temperature} °C, which is too dry for concrete. Have the two "
    "changed places?",
    "ask/fahrenheit": "The concrete would be at {temperature} °C. If that is in °F, go back and type "
    "{celsius}.",
    "ask/frozen": "The concrete would be frozen, at {temperature} °C. Is that in the right unit?",
    "ask/hot_room": "The room's air would be at {temperature} °C. Is that its RH, or in another unit?",
    "ask/far_wall": "The hole would be {distance} m from the nearest outer wall. Is that in the right unit?",
    "ask/fresh_hole": "It was read {hours} {hours:hour|hours} after it was drilled or covered, and the rules "
    "ask for {least} {least:hour|hours}. It cannot show the floor dry. Check both times, or read it again "
    "later.",
    "ask/old_hole": "The hole was read {days} {days:day|days} after it was drilled, and the rules allow "
    "{most} {most:day|days}. It cannot show the floor dry. Check both times, or drill a new hole.",
    "ask/old_visit": "The visit is dated {day}, over {days} {days:day|days} ago. Its readings are kept, but "
    "are too old to show that the floor is dry now. Is the date right?",
    "ask/alike": '{zone} has no place called "{name}" yet, but it has one with almost that name. Which do '
    "you mean?",
    "ask/alike/same": 'The same place as before, "{name}"',
    "ask/alike/new": 'A new place, "{name}"',
    "ask/repeat": "This is saved already, with the same day and figures: {holes}. It is not added again "
    "unless you say so.",
    "ask/repeat/hole": "{place} in {zone} ({figure} %, {time})",
    "ask/repeat/same": "It is the same reading. Leave it as it was saved",
    "ask/repeat/details": "It is the same reading. Save the other details as I typed them now",
    "ask/repeat/again": "I read it again, and got the same figures. Add it",
    "ask/shared": "You have changed {fields}. Which readings is that for? If you choose none, it is for this "
    "one only.",
    "ask/shared/one": "Only this reading",
    "ask/shared/area": "This visit's {count} {count:reading|readings} in {zone}",
    "ask/shared/areas": "The whole visit: {count} {count:reading|readings} in {area_count} "
    "{area_count:area|areas}",
    "read/hole": "{zone}, place {place}: {figure} %, {where}, {temperature} °C, on {day}",
    "read/drilled": "drilled on {day}",
}
