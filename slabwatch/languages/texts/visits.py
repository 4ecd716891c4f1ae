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
    "visit/holes": "The holes",
    "visit/hole": "Hole {number}",
    "visit/places": "Name each place, and use that name again for a retest. Beside a probe, use the probe's "
    "name.",
    "visit/more": "More holes",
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
    "refused/after_reading": '"{field}" is later than the reading. Correct one of them.',
    "refused/spots_layout": "{second} has been saved in another form, so the pages cannot add to it. Ask "
    "whoever looks after slabwatch to move its rows to {first} and delete it.",
    "refused/unchanged": "Nothing was changed. Correct a field, or withdraw the reading.",
    "refused/method": '"{field}" does not go with the method that is chosen. Leave it empty, or choose '
    "another method.",
    "layer/slab": "Concrete",
    "layer/screed": "Screed",
    "ask/hole": "The hole would be {depth} mm deep, but the concrete ends at {bottom} mm.",
    "read/hole": "{zone}, place {place}: {figure} %, {where}, {temperature} °C, on {day}",
    "read/drilled": "drilled on {day}",
}
