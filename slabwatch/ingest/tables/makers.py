"""Recognise a table's maker, and add what its format settles but its files leave unsaid."""

import re
from dataclasses import dataclass, field, replace

from slabwatch.ingest.tables.headers import Heading
from slabwatch.ingest.tables.layout import Layout
from slabwatch.text.numbers import is_number, parse_number


@dataclass(frozen=True)
class Maker:
    name: str
    sign: str = ""  # a pattern in the lines above the readings
    clock: str = ""
    columns: dict[str, tuple[str, str]] = field(default_factory=dict)  # by header, the quantity and unit
    in_tenths: tuple[str, ...] = ()  # the units whose whole numbers are tenths


LCD = Maker("NOAA LCD", r"HourlyDryBulbTemperature")
LABVIEW = Maker("LabVIEW", r"^LabVIEW Measurement")
_MAKERS = [
    Maker("Campbell TOA5", r'^"?TOA5'),
    Maker("Onset HOBO", r"Plot Title|LGR S/N|Host Connect"),
    Maker("Rotronic", r"\[#[IH]\]"),
    Maker("SMHI", r"Stationsn(amn|ummer)|Klimatnummer", columns={"Snödjup": ("snow_depth", "m")}),
    Maker("FMI download", r"Havaintoasema|Aikavyöhyke|Observation ?s?station"),
    Maker("Tinytag", r"\nProperty\W+(Temperature|Humidity)"),
    Maker("Hanwell", r"Database Valid"),
    Maker("Lascar", r"Celsius\(.*Serial Number"),
    Maker(
        "DWD",
        r"(?i)MESS_DATUM",
        "UTC",
        {
            "TT_TU|TT_10|TT_TER|TT|TMK": ("temperature", "°C"),
            "RF_TU|RF_10|RF_TER|UPM": ("rh", "%"),
            "R1|RWS_10|RSK": ("precipitation", "mm"),
            "SHK_TAG|SH_TAG": ("snow_depth", "cm"),
        },
    ),
    Maker(
        "KNMI",
        r"STN\W+YYYYMMDD",
        "UTC",
        {
            "T|T[GNX]|T10N": ("temperature", "°C"),
            "TD": ("dew_point", "°C"),
            "U|U[GNX]": ("rh", "%"),
            "RH": ("precipitation", "mm"),
            "RHX": ("other", "mm"),
        },
        ("°C", "mm"),
    ),
    Maker("Meteostat", r"^year,month,day,hour,temp,.*rhum", "UTC"),
    Maker("iButton", r"iButton"),
    Maker("InfluxDB", r"_time\W+_value"),
    Maker("Home Assistant", r"entity_id\W+state"),
    LCD,
    LABVIEW,
]


def find_maker(head: str) -> Maker:
    return next((maker for maker in _MAKERS if re.search(maker.sign, head)), Maker("table"))


def settled(heading: Heading, maker: Maker, layout: Layout, at: int) -> Heading:
    """Return a column's heading with the quantity and unit that its maker's format gives it."""
    for pattern, (quantity, unit) in maker.columns.items():
        if re.fullmatch(pattern, heading.header, re.IGNORECASE):
            # Decimals show that someone has divided the tenths already.
            if (
                unit in maker.in_tenths
                and not heading.unit
                and not re.search("[.,]", "".join(layout.cells(at)))
            ):
                heading = replace(heading, per_unit=10)
            return replace(heading, quantity=quantity, unit=heading.unit or unit)
    if maker is LCD and not heading.header.startswith("Hourly") and heading.quantity in ("temperature", "rh"):
        return replace(heading, quantity="other")  # summaries of days and months
    if maker is LCD and not heading.unit and (imperial := _lcd_is_imperial(layout)) is not None:
        if heading.quantity in ("temperature", "dew_point", "wet_bulb"):
            return replace(heading, unit="°F" if imperial else "°C")
        if heading.quantity in ("precipitation", "snow_depth"):
            return replace(heading, unit="inch" if imperial else "mm")
    return heading


def _lcd_is_imperial(layout: Layout) -> bool | None:
    """Tell version 1 from version 2: it has its pressures in inches, and stations named by digits alone."""
    columns = {name.casefold(): layout.cells(at) for at, name in enumerate(layout.headers[0])}
    for name, cells in columns.items():
        if re.search("altimeter|(station|level)pressure$", name) and any(map(is_number, cells)):
            return (parse_number(next(filter(is_number, cells))) or 0) < 40
    return not columns["station"][0][:1].isalpha() if "station" in columns else None
