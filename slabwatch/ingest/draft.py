"""Draft a commented site.toml from logger files. It never guesses where in a slab a sensor is."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import takewhile, zip_longest
from pathlib import PurePath

from slabwatch.ingest.rh_channels import steady_level
from slabwatch.ingest.same_logger import by_logger
from slabwatch.store.logger_file import Channel, LoggerFile, shortest_title
from slabwatch.text.units import FACTORS

_QUANTITY_WORDS = re.compile(
    r"(?<![^\W\d_])(t|te|tc|temp[a-z]*|rh|rf|hum[a-z]*|relative|lämpötila|suhteellinen|kosteus|[a-z]*fukt[a-z]*|avg|value|state)(?![^\W\d_])|[\W_]"
)
_AIRS = {
    "outdoor": r"outdoor|outside|weather|\bulko|\bute\b|utomhus|väder|\bsää",
    "crawl_space": r"crawl|ryömin|kryp",
    "indoor": r"\broom|indoor|ambient|\bhuone|sisä|sisailma|\brum\b|\binne|inomhus",
}
DRIEST_CONCRETE_RH = 70.0  # a drying slab is wetter than this, and a heated room is not
_WEATHER = ("precipitation", "solar_radiation", "snow_depth")
_WEATHER_FORMATS = re.compile(r"FMI|SMHI|EPW|WUFI|Open-Meteo|DWD|NOAA|Meteostat", re.IGNORECASE)
UNKNOWN_ZONE = """
# There is no verdict until the floor is described. Remove each # below, and give your own figures:
# the depth that decides follows from the slab's thickness.
# [zones.floor]
# cast = 2026-01-31
# covering = "vinyl"  # glued-vinyl, parquet, laminate, tile; or { vapour_resistance = 1500e3, limit_rh = 85 }
# layers = [{ material = "concrete", thickness_mm = 0 }, { material = "eps", thickness_mm = 0 }]  # top first
#
# Also, where they apply:
# drying = "both"  # for a floor between two storeys
# heating = { pipe_depth_mm = 45, pipe_spacing_mm = 300, started = 2026-03-01 }"""
_SENSORS = """
# For each probe in the slab, remove the # before zone and depth_mm, and give its depth.
# For the sensor in the room, remove the # before air."""
_PLACE = """\
# zone = "floor"
# depth_mm = 40
# edge_distance_m = 4  # from the nearest outer wall
# pipe_distance_mm = 150  # from the nearest heating pipe
# air = "indoor"  # instead of the four above; or "outdoor", "crawl_space\""""


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", " ")


def _split(file: str) -> tuple[str, str]:
    """Return a file name's stem and its suffix, which may be a double one such as .csv.gz."""
    stem = PurePath(re.sub(r"(\.[a-z]+)\.gz$", r"\1", file, flags=re.IGNORECASE)).stem
    return stem, file[len(stem) :]


def free_key(text: str, taken: set[str], fallback: str = "point") -> str:
    base = (
        re.sub(r"[^a-z0-9]+", "-", text.casefold().translate(str.maketrans("äöå", "aoa"))).strip("-")[:30]
        or fallback
    )
    key = next(key for key in (base, *(f"{base}-{n}" for n in range(2, len(taken) + 3))) if key not in taken)
    taken.add(key)
    return key


@dataclass(frozen=True)
class Sensor:
    """This is what a logger file suggests for one point."""

    name: str
    channels: dict[str, Channel]  # by quantity
    keys: dict[str, str]  # the point's device and columns
    air: str | None  # guessed from its name, where its readings agree
    concrete_rh: float | None  # its last level, if it reads as a probe in drying concrete does


def _is_named_alike(file: str, other: str) -> bool:
    """Tell whether two names differ only in the number or the date at their end."""
    return (source_name(file, set()), _split(file)[1]) == (source_name(other, set()), _split(other)[1])


def source_name(file: str, taken: set[str]) -> str:
    return free_key(re.sub(r"[\W\d_]+$", "", _split(file)[0]), taken, "logger")


def draft(
    head: str, logger_files: Mapping[str, LoggerFile], options: Mapping[str, str | Mapping[str, str]]
) -> str:
    """Draft site.toml.

    Args:
        head: Its first lines, with the name and the time zone.
        logger_files: By file name.
        options: What they were read with.
    """
    lines, points, source_keys, point_keys = [head], [], set[str](), set[str]()
    for files in by_logger(logger_files, _is_named_alike):
        source, logger_file = source_name(files[0], source_keys), logger_files[files[0]]
        lines += [
            "",
            f"[sources.{source}]  # {logger_file.format}",
            f"files = {_pattern(files, list(logger_files))}",
        ]
        for key, value in options.items():
            entries = (
                {key: value}
                if isinstance(value, str)
                else {f"{key}.{_quoted(k)}": v for k, v in value.items()}
            )
            lines += [f"{path} = {_quoted(text)}" for path, text in entries.items()]
        lines += ['# clock = "UTC+2"  # for a logger that does not follow summer time'] * (
            "clock" not in options
        )
        points += [line for one in sensors(source, logger_file, point_keys) for line in _point(source, one)]
    return "\n".join([*lines, *[_SENSORS] * bool(points), *points, ""])


def _pattern(files: Sequence[str], everyone: Sequence[str]) -> str:
    """Return a pattern that will also find the logger's next export, if it finds no other logger's."""
    letters = zip(*(_split(file)[0] for file in files), strict=False)
    shared = "".join(alike[0] for alike in takewhile(lambda column: len(set(column)) == 1, letters))
    start = re.sub(r"[\W\d_]*$", "", shared)
    pattern = f"{start}*{_split(files[0])[1]}"
    if {file for file in everyone if fnmatchcase(file.casefold(), pattern.casefold())} == set(files):
        return _quoted(f"exports/{pattern}")
    return f"[{', '.join(_quoted(f'exports/{file}') for file in files)}]  # add each new export, or use a *"


def _point(source: str, sensor: Sensor) -> list[str]:
    unit = next(iter(sensor.channels.values())).unit
    return [
        "",
        f"[points.{sensor.name}]",
        *(f"{key} = {_quoted(text)}" for key, text in {"source": source, **sensor.keys}.items()),
        *[f"# It is in {unit}: add a [[calibrations]] entry for it."] * unit.endswith("V"),
        f'air = "{sensor.air}"  # CHECK: guessed from its name' if sensor.air else _PLACE,
    ]


def sensors(source: str, logger_file: LoggerFile, taken: set[str]) -> list[Sensor]:
    """Return a file's sensors, under names that are not `taken`. Their names are added to that."""
    pairs, found = _pairs(logger_file.channels), []
    is_weather = bool(_WEATHER_FORMATS.search(logger_file.format))
    for pair in pairs:
        first = next(iter(pair.values()))
        own = _QUANTITY_WORDS.sub(" ", f"{first.device} {first.own_name}".casefold()).strip()
        is_whole_device = sum(one.device == first.device for other in pairs for one in other.values()) == 2
        own = first.device.casefold() if first.device and is_whole_device else own
        title = source if len(pairs) == 1 else own if re.search("[a-z]", own) else f"{source} {own}"
        sign = f"{title} {own} {'weather' * is_weather}".replace("-", " ")
        air = next((air for air, words in _AIRS.items() if re.search(words, sign)), None)
        rh = pair.get("rh")
        level = steady_level(rh.times, rh.values) if rh and not is_weather else None
        concrete_rh = level if level and level >= DRIEST_CONCRETE_RH else None
        air = None if concrete_rh else air
        if air == "outdoor":
            own_channels = [channel for channel in logger_file.channels if channel.device == first.device]
            pair |= {
                c.quantity: c
                for c in reversed(own_channels)
                if c.quantity in _WEATHER and c.unit in FACTORS[c.quantity]
            }
        devices = {channel.device for channel in pair.values()}
        picks_device = len(devices) == 1 and any(c.device != first.device for c in logger_file.channels)
        keys = {"device": first.device} if picks_device else {}
        for quantity, channel in pair.items():
            keys[quantity] = (
                channel.own_name if picks_device else shortest_title(channel, logger_file.channels)
            )
        found.append(Sensor(free_key(title, taken), pair, keys, air, concrete_rh))
    return found


def _pairs(channels: Sequence[Channel]) -> list[dict[str, Channel]]:
    """Pair a temperature and an RH if their names are otherwise alike, or their device has no more."""
    wanted = [
        c
        for c in channels
        if c.quantity in ("temperature", "rh") or (c.unit in ("mV", "µV") and "bat" not in c.name.casefold())
    ]
    kinds = Counter((channel.device, channel.quantity) for channel in wanted)
    places: dict[str, list[Channel]] = {}
    for channel in wanted:
        alone = [kinds[channel.device, kind] for kind in ("temperature", "rh", "voltage")] == [1, 1, 0]
        words = _QUANTITY_WORDS.sub("", f"{channel.device} {channel.own_name}".casefold())
        places.setdefault(f"| {channel.device}" if alone else words, []).append(channel)
    pairs = [
        {quantity: channel for quantity, channel in zip(("temperature", "rh"), pair, strict=True) if channel}
        for own in places.values()
        for pair in zip_longest(
            [c for c in own if c.quantity != "rh"], [c for c in own if c.quantity == "rh"]
        )
    ]
    pairs += [{"heat_flux": channel} for channel in channels if channel.quantity == "heat_flux"]
    return pairs or [{c.quantity if c.quantity in _WEATHER else "temperature": c} for c in channels[:1]]
