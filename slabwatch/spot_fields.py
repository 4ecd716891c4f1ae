"""The fields of a spot reading, each declared once.

A spot reading is one hand-held measurement: a borehole, a sample, a hood or a CM test. These follow from
`FIELDS`: the reader and the writer of spot-readings.csv, the headers of pasted tables, the forms, the table
`spot_readings` with its data dictionary, and the remarks in the PDF record.

To add a number or a text, copy a declaration to the END of `FIELDS`, and give `SpotReading` in
ingest/spots.py an attribute of the same name. docs/how-to/extend.md has all the steps. A date or a choice
also needs code that reads it, in ingest/spots.py and editing/spot_forms.py.

A new field is no part of a row's id. Exclusions in users' site.toml files name rows by their ids, so what
goes into an id can never change. For a new field this means:

- Two rows that differ only in it are one reading. The forms do not add the second.
- Correcting it keeps the row's id, so an exclusion of the row still holds.
- While it may change "freely", its earlier value is forgotten, and no rule of the verdict may read it:
  clearing the cell would lift the rule with no trace. sensors/spot_versions.py lists those that a rule reads.
"""

from dataclasses import dataclass, field
from math import inf
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class SpotField:
    """One field of a spot reading.

    Attributes:
        name: Its column in spot-readings.csv, and its name in the forms. End a length's name with its unit.
        kind: A "number", a "text", a "choice" among `options`, a "moment" (a date with an optional time of
            day), or a "day" (a date that is stored as it was typed).
        belongs_to: The form asks for it for each "hole", or once for the whole "visit".
        label: Its English label in the forms, whose text key is "field/" and its name. A label that ends in
            ", mm", ", m" or ", °C" is converted on a site with US units.
        meaning: Its description in the data dictionary.
        remark: How the record words it under the reading's row, with the blank {value}. The text key is
            "read/" and its name. It is empty only where the record has a fixed place for the field.
        unit: Its unit in the data dictionary. A pasted table's values are converted to "mm", "m" or "degC".
        lowest, highest: A number's allowed range, ends included. The ranges are ours: wide enough for any
            real floor, and narrow enough to catch a slip such as 915 for 91.5.
        headers: What a pasted table may call it besides its name, in English, Finnish and Swedish, without
            the unit. Case, accents and punctuation do not matter.
        aliases: What spot-readings.csv may call it besides its name, in lower case with underscores.
        options: A choice's values, each with the text key of its label.
        stored_as: Its name in `SpotReading` and in the table `spot_readings`, if that is not `name`.
        is_required: Whether spot-readings.csv must have its column.
        may_change: When an edit of it leaves the row the same reading: "freely", "from_blank" or "never".
            After any other edit the old row is kept as withdrawn, so that a wet one is not forgotten.
        ignores_words: Whether a word in this number's cell counts as a blank, and does not refuse the row.
        is_remembered: Whether the visit's form starts with the value of the last visit.
        asked_if: What the site must have for the forms to show it. If this is empty, they always do.
        is_wide: Whether it takes the whole width of a form.
    """

    name: str
    kind: Literal["number", "text", "choice", "moment", "day"]
    belongs_to: Literal["hole", "visit"]
    label: str
    meaning: str
    remark: str = ""
    unit: str = ""
    lowest: float = -inf
    highest: float = inf
    headers: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    options: dict[str, str] = field(default_factory=dict)
    stored_as: str = ""
    is_required: bool = False
    may_change: Literal["freely", "from_blank", "never"] = "freely"
    ignores_words: bool = False
    is_remembered: bool = False
    asked_if: Literal["", "pipes", "screed", "cm_tests", "calibration_rule"] = ""
    is_wide: bool = False

    @property
    def attribute(self) -> str:
        """Return the field's name in `SpotReading` and in the table `spot_readings`."""
        return self.stored_as or self.name


# In the order of the columns of spot-readings.csv. The pages know a file as their own by that order, so a
# new field goes last.
# fmt: off
FIELDS = (
    SpotField(
        name="date", kind="moment", belongs_to="visit", unit="UTC", stored_as="time",
        label="Read",
        meaning="When it was read.",
        headers=("read", "date read", "read date", "test date", "pvm", "päivä", "päivämäärä", "mittauspäivä",
                 "mittauspvm", "mittaus pvm", "luettu", "datum", "mätdatum", "avläsningsdatum", "avläsning"),
        is_required=True, may_change="never", is_wide=True,
    ),
    SpotField(
        name="zone", kind="choice", belongs_to="hole",  # its options are the site's zones
        label="Area",
        meaning="The zone's name in site.toml.",
        headers=("area", "flat", "apartment", "unit", "alue", "asunto", "as", "huoneisto", "zon", "lägenhet",
                 "lgh", "område"),
        is_required=True, may_change="never",
    ),
    SpotField(
        name="depth_mm", kind="number", belongs_to="hole", unit="mm", lowest=1, highest=5000,
        label="Depth, mm",
        meaning="The depth under the top of the first layer, or 0 for a hood and for a test through a "
                "screed.",
        headers=("hole depth", "syvyys", "mittaussyvyys", "poraussyvyys", "djup", "mätdjup", "borrdjup"),
        aliases=("depth",),
        is_required=True, may_change="never",
    ),
    SpotField(
        name="rh", kind="number", belongs_to="hole", unit="percent", lowest=10, highest=100,
        label="RH, %",
        meaning="The relative humidity, as typed. A CM test has none.",
        headers=("rf", "humidity", "kosteus", "fuktighet", "luftfuktighet"),
        aliases=("relative_humidity",),
        is_required=True, may_change="never",
    ),
    SpotField(
        name="temperature", kind="number", belongs_to="hole", unit="degC", lowest=-30, highest=55,
        label="Temperature, °C",
        meaning="The concrete's temperature.",
        headers=("temp", "t", "lämpötila", "lämpö", "temperatur"),
        aliases=("temp",),
        is_required=True, may_change="never",
    ),
    SpotField(
        name="method", kind="choice", belongs_to="visit",
        label="Method",
        meaning="How it was taken: borehole, sample, hood or cm.",
        headers=("menetelmä", "mittaustapa", "metod"),
        options={"borehole": "method/borehole", "sample": "method/sample", "hood": "method/hood",
                 "cm": "method/cm"},
        is_required=True, may_change="never", is_remembered=True,
    ),
    SpotField(
        name="edge_distance_m", kind="number", belongs_to="hole", unit="m", lowest=0, highest=1000,
        label="From an outer wall, m",
        meaning="The distance inward from the outer wall.",
        headers=("wall", "wall distance", "etäisyys ulkoseinästä", "etäisyys seinästä",
                 "avstånd till yttervägg"),
        may_change="from_blank",
    ),
    SpotField(
        name="pipe_distance_mm", kind="number", belongs_to="hole", unit="mm", lowest=0, highest=5000,
        label="From a pipe, mm",
        meaning="The distance sideways to the nearest heating pipe.",
        headers=("pipe", "etäisyys putkesta", "avstånd till rör"),
        may_change="from_blank", asked_if="pipes",
    ),
    SpotField(
        name="uncertainty_rh", kind="number", belongs_to="visit", unit="percent", lowest=0, highest=20,
        label="Uncertainty, ± % RH",
        meaning="The uncertainty that the measurer gave.",
        headers=("uncertainty", "epävarmuus", "mittausepävarmuus", "osäkerhet", "mätosäkerhet"),
        may_change="never", is_remembered=True,
    ),
    SpotField(
        name="place", kind="text", belongs_to="hole",
        label="Place",
        meaning="The measurer's name for the place.",
        headers=("point", "hole", "test", "test location", "test point", "paikka", "piste", "mittapiste",
                 "mittauspiste", "mittauskohta", "mp", "reikä", "plats", "punkt", "mätpunkt", "mätställe",
                 "hål"),
        may_change="from_blank",
    ),
    SpotField(
        name="note", kind="text", belongs_to="visit",
        label="Note",
        meaning="The measurer's note.",
        headers=("notes", "comment", "comments", "remarks", "huom", "huomautus", "huomiot", "lisätiedot",
                 "anm", "anmärkning", "kommentar"),
        aliases=("notes",),
    ),
    SpotField(
        name="measurer", kind="text", belongs_to="visit",
        label="Measurer",
        meaning="Who took it.",
        headers=("by", "tester", "mittaaja", "mätare", "kontrollant", "av"),
        is_remembered=True,
    ),
    SpotField(
        name="instrument", kind="text", belongs_to="visit",
        label="Instrument and serial number",
        meaning="What it was taken with.",
        headers=("probe", "sensor", "anturi", "mittapää", "mittari", "givare"),
        is_remembered=True, is_wide=True,
    ),
    SpotField(
        name="calibration_date", kind="day", belongs_to="visit",
        label="Calibrated on",
        meaning="When that instrument was calibrated, as typed.",
        headers=("calibrated", "kalibroitu", "kalibrointipäivä", "kalibrerad", "kalibreringsdatum"),
        may_change="from_blank", is_remembered=True,
    ),
    SpotField(
        name="drilled", kind="moment", belongs_to="visit", unit="UTC",
        label="Drilled, sample taken, or hood put on",
        meaning="When the hole was drilled, or the sample taken.",
        headers=("date drilled", "drill date", "drilled date", "porattu", "porauspäivä", "porauspvm",
                 "poraus pvm", "poraus", "borrat", "borrad", "borrdatum", "borrning"),
        may_change="from_blank", is_wide=True,
    ),
    SpotField(
        name="layer", kind="choice", belongs_to="hole",
        label="Layer",
        meaning="Either screed, or an empty text for a reading whose depth tells its layer.",
        headers=("skikt", "rakennekerros"),
        options={"": "layer/slab", "screed": "layer/screed"},
        may_change="never", asked_if="screed",
    ),
    SpotField(
        name="cm_percent", kind="number", belongs_to="hole", unit="percent", lowest=0.05, highest=20,
        label="CM test, %",
        meaning="The water that a CM test found, by mass.",
        headers=("cm",),
        aliases=("cm",),
        may_change="never", asked_if="cm_tests",
    ),
    # A pasted table names these two by a word for the air, from data/headers.toml, and a header of the hole.
    SpotField(
        name="air_temperature", kind="number", belongs_to="visit", unit="degC", lowest=-40, highest=55,
        label="Room's air, °C",
        meaning="The room's temperature at the visit.",
        remark="room at {value} °C",
        may_change="from_blank", ignores_words=True,
    ),
    SpotField(
        name="air_rh", kind="number", belongs_to="visit", unit="percent", lowest=2, highest=100,
        label="Room's air, % RH",
        meaning="The room's relative humidity at the visit.",
        remark="room's air at {value} %",
        ignores_words=True,
    ),
    SpotField(
        name="single_use", kind="choice", belongs_to="visit",
        label="Kind of probe",
        meaning="Either yes, for a probe that is used once, or an empty text.",
        remark="single-use probe",
        headers=("kertakäyttöinen", "engångsgivare"),
        options={"": "probe/reused", "yes": "probe/single_use"},
        may_change="never", asked_if="calibration_rule", is_wide=True,
    ),
)

# The forms and the record's remarks have this order. A field that is not named here comes after these.
_SHOWN_FIRST = (
    "zone", "place", "depth_mm", "rh", "cm_percent", "temperature", "edge_distance_m", "pipe_distance_mm",
    "layer", "measurer", "method", "instrument", "calibration_date", "uncertainty_rh", "single_use",
    "drilled", "date", "air_temperature", "air_rh", "note",
)
# fmt: on

FIELDS_BY_NAME = {spot_field.name: spot_field for spot_field in FIELDS}
COLUMNS = tuple(FIELDS_BY_NAME)
METHODS = tuple(FIELDS_BY_NAME["method"].options)
NUMBER_FIELDS = tuple(spot_field for spot_field in FIELDS if spot_field.kind == "number")


def in_shown_order() -> list[SpotField]:
    """Return all the fields, in the order of the forms and of the record's remarks."""
    later_names = [name for name in COLUMNS if name not in _SHOWN_FIRST]
    return [FIELDS_BY_NAME[name] for name in (*_SHOWN_FIRST, *later_names)]


def fields_of(part: Literal["hole", "visit"]) -> list[SpotField]:
    """Return the fields of a hole, or those of a visit, in the order of the forms."""
    return [spot_field for spot_field in in_shown_order() if spot_field.belongs_to == part]


def english_texts() -> dict[str, str]:
    """Return the fields' labels and remarks, by the keys under which the catalogues translate them."""
    texts = {}
    for spot_field in FIELDS:
        texts[f"field/{spot_field.name}"] = spot_field.label
        if spot_field.remark:
            texts[f"read/{spot_field.name}"] = spot_field.remark
    return texts
