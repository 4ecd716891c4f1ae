"""Draft a commented site.toml from logger files. It never guesses where in a slab a sensor is."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from itertools import takewhile, zip_longest
from pathlib import PurePath

from slabwatch.store.logger_file import Channel, LoggerFile, shortest_title
from slabwatch.text.units import FACTORS

_QUANTITY_WORDS = re.compile(
    r"(?<![^\W\d_])(t|te|tc|temp[a-z]*|rh|rf|hum[a-z]*|relative|lämpötila|suhteellinen|kosteus|[a-z]*fukt[a-z]*|avg|value|state)(?![^\W\d_])|[\W_]"
)
_AIRS = {
    "outdoor": r"outdoor|outside|weather|\bulko|\bute\b|utomhus|väder|\bsää",
    "crawl_space": r"crawl|ryömin|kryp",
    "indoor": r"room|indoor|ambient|huone|sisä|sisailma|\brum\b|inne|inomhus",
}
_WEATHER = ("precipitation", "solar_radiation", "snow_depth")
_WEATHER_FORMATS = re.compile(r"FMI|SMHI|EPW|WUFI|Open-Meteo|DWD|NOAA|Meteostat", re.IGNORECASE)
_ZONE = """
# CHECK every line of this zone: the depth that decides follows from the slab's thickness.
[zones.floor]
layers = [  # from the top
  { material = "concrete", thickness_mm = 100 },
  { material = "eps", thickness_mm = 150 },
]
covering = "vinyl"  # glued-vinyl, parquet, laminate, tile; or { vapour_resistance = 1500e3, limit_rh = 85 }
# cast = 2026-01-31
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


def _key(text: str, taken: set[str], fallback: str) -> str:
    base = (
        re.sub(r"[^a-z0-9]+", "-", text.casefold().translate(str.maketrans("äöå", "aoa"))).strip("-")[:30]
        or fallback
    )
    key = next(key for key in (base, *(f"{base}-{n}" for n in range(2, len(taken) + 3))) if key not in taken)
    taken.add(key)
    return key


def draft(
    name: str,
    timezone: str,
    logger_files: Mapping[str, LoggerFile],
    options: Mapping[str, str | Mapping[str, str]],
) -> str:
    """Draft site.toml. `logger_files` is by file name, and `options` has what they were read with."""
    groups: dict[object, list[str]] = {}
    for file, logger_file in logger_files.items():
        # Files of one logger follow each other. Alike files that ran side by side are different loggers.
        alike = (
            _split(file)[1],
            *((channel.header, channel.device) for channel in logger_file.channels),
        )
        number = next(
            n
            for n in range(len(logger_files))
            if not any(_rivals(logger_file, logger_files[o]) for o in groups.get((alike, n), []))
        )
        groups.setdefault((alike, number), []).append(file)
    lines = [f"name = {_quoted(name)}", f"timezone = {_quoted(timezone)}"]
    points, source_keys, point_keys = [], set[str](), set[str]()
    for files in groups.values():
        source, logger_file = (
            _key(re.sub(r"[\W\d_]+$", "", _split(files[0])[0]), source_keys, "logger"),
            logger_files[files[0]],
        )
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
        points += _points(source, logger_file, point_keys)
    return "\n".join([*lines, _ZONE, *[_SENSORS] * bool(points), *points, ""])


def _rivals(one: LoggerFile, other: LoggerFile) -> bool:
    """Return whether two channels cover much the same time with different values."""
    a, b = one.channels[0], other.channels[0]
    shared = min(a.times[-1], b.times[-1]) - max(a.times[0], b.times[0])
    values = dict(zip(a.times.tolist(), a.values.tolist(), strict=True))
    same = sum(
        values.get(time) == value for time, value in zip(b.times.tolist(), b.values.tolist(), strict=True)
    )
    overlapping = ((b.times >= a.times[0]) & (b.times <= a.times[-1])).sum()
    return bool(shared > (a.times[-1] - a.times[0]) / 10 and same < overlapping / 2)


def _pattern(files: Sequence[str], everyone: Sequence[str]) -> str:
    """Return a pattern that will also find the logger's next export, if it finds no other logger's."""
    letters = zip(*(_split(file)[0] for file in files), strict=False)
    shared = "".join(alike[0] for alike in takewhile(lambda column: len(set(column)) == 1, letters))
    start = re.sub(r"[\W\d_]*$", "", shared)
    pattern = f"{start}*{_split(files[0])[1]}"
    if {file for file in everyone if fnmatchcase(file.casefold(), pattern.casefold())} == set(files):
        return _quoted(f"exports/{pattern}")
    return f"[{', '.join(_quoted(f'exports/{file}') for file in files)}]  # add each new export, or use a *"


def _points(source: str, logger_file: LoggerFile, taken: set[str]) -> list[str]:
    pairs, lines = _pairs(logger_file.channels), []
    for pair in pairs:
        first = next(iter(pair.values()))
        own = _QUANTITY_WORDS.sub(" ", f"{first.device} {first.own_name}".casefold()).strip()
        is_whole_device = sum(one.device == first.device for other in pairs for one in other.values()) == 2
        own = first.device.casefold() if first.device and is_whole_device else own
        title = source if len(pairs) == 1 else own if re.search("[a-z]", own) else f"{source} {own}"
        sign = f"{title} {own} {'weather' * bool(_WEATHER_FORMATS.search(logger_file.format))}".replace(
            "-", " "
        )
        air = next((air for air, words in _AIRS.items() if re.search(words, sign)), None)
        if air == "outdoor":
            own_channels = [channel for channel in logger_file.channels if channel.device == first.device]
            pair |= {
                c.quantity: c
                for c in reversed(own_channels)
                if c.quantity in _WEATHER and c.unit in FACTORS[c.quantity]
            }
        lines += ["", f"[points.{_key(title, taken, 'point')}]", f'source = "{source}"']
        devices = {channel.device for channel in pair.values()}
        picks_device = len(devices) == 1 and any(c.device != first.device for c in logger_file.channels)
        lines += [f"device = {_quoted(first.device)}"] * picks_device
        for quantity, channel in pair.items():
            column = channel.own_name if picks_device else shortest_title(channel, logger_file.channels)
            lines.append(f"{quantity} = {_quoted(column)}")
        lines += [f"# It is in {first.unit}: add a [[calibrations]] entry for it."] * first.unit.endswith("V")
        lines.append(f'air = "{air}"  # CHECK: guessed from its name' if air else _PLACE)
    return lines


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
