"""Read the services' replies that are not tables: FMI's XML and Open-Meteo's JSON."""

from dataclasses import replace
from typing import Any

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from slabwatch.errors import UnreadableError
from slabwatch.ingest.tables.headers import Heading, make_channel, read_headings
from slabwatch.messages import Message
from slabwatch.store.logger_file import LoggerFile

# The quantity and the unit of each of FMI's parameters. Its XML gives no units.
_FMI_PARAMETERS = {
    **dict.fromkeys(["t2m", "temperature", "ta_pt1h_avg"], ("temperature", "°C")),
    **dict.fromkeys(["rh", "humidity", "rh_pt1h_avg"], ("rh", "%")),
    **dict.fromkeys(["td", "dewpoint"], ("dew_point", "°C")),
    **dict.fromkeys(["r_1h", "rrday", "pra_pt1h_acc", "precipitation1h"], ("precipitation", "mm")),
    **dict.fromkeys(["snow_aws", "snow", "snowdepth"], ("snow_depth", "cm")),
    **dict.fromkeys(["glob_1min", "glob_pt1h_avg", "radiationglobal"], ("solar_radiation", "W/m²")),
}


def read_fmi_xml(text: str) -> LoggerFile:
    """Read FMI's "multipointcoverage". A reply with no observations gives no channels."""
    root = _parse_xml(text)
    if root.tag.endswith("ExceptionReport"):
        reasons = [" ".join(part.text.split()) for part in root.findall(".//{*}ExceptionText") if part.text]
        raise UnreadableError(Message("weather/fmi_error", reason=" ".join(reasons)[:300]))
    coverages = root.findall(".//{*}MultiPointCoverage")
    has_other_features = len(root) > 0 and not coverages
    if has_other_features or not root.tag.endswith("FeatureCollection"):
        raise UnreadableError(Message("weather/other_xml"))
    logger_file = LoggerFile("FMI WFS", [], recognised={"clock": "UTC"})
    for coverage in coverages:
        _add_coverage(logger_file, coverage)
    return logger_file


def _parse_xml(text: str) -> Any:
    try:
        return ElementTree.fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise UnreadableError(Message("weather/unsafe_xml")) from None
    except ElementTree.ParseError as error:
        raise UnreadableError(Message("weather/damaged_xml", cause=str(error))) from None


def _add_coverage(logger_file: LoggerFile, coverage: Any) -> None:
    """Add a channel for each station and parameter.

    A coverage has two lists of rows. One has latitude, longitude and seconds since 1970, and the other has
    the value of each parameter there and then.
    """
    names = [field.get("name") for field in coverage.findall(".//{*}field")]
    positions = np.array(coverage.findtext(".//{*}positions").split(), float).reshape(-1, 3)
    values = np.array(coverage.findtext(".//{*}doubleOrNilReasonTupleList").split(), float)
    values = values.reshape(len(positions), len(names))
    coordinates = positions[:, :2]
    seconds = positions[:, 2].astype(np.int64)
    stations = np.unique(coordinates, axis=0)
    for station in stations:
        station_rows = np.flatnonzero((coordinates == station).all(axis=1))
        distinct_seconds, first_of_each = np.unique(seconds[station_rows], return_index=True)
        rows = station_rows[first_of_each]
        for column, name in enumerate(names):
            quantity, unit = _FMI_PARAMETERS.get(name.lower(), ("other", ""))
            times = distinct_seconds.astype("datetime64[s]")
            channel = make_channel(
                Heading(name, name, quantity, unit), times, values[rows, column], logger_file
            )
            if len(stations) > 1:
                latitude, longitude = station
                device = f"{latitude:g} {longitude:g}"
                channel = replace(channel, name=f"{device} {name}", device=device)
            logger_file.channels.append(channel)


def is_open_meteo(document: Any) -> bool:
    """Tell whether a JSON document is Open-Meteo's: a reply, a list of replies, or an error."""
    if isinstance(document, list) and document:
        document = document[0]
    if not isinstance(document, dict):
        return False
    is_error = "error" in document and "reason" in document
    return is_error or "utc_offset_seconds" in document


def read_open_meteo(documents: list[Any]) -> LoggerFile:
    """Read Open-Meteo's JSON. Unless its times are counts, they are local, and all have one offset."""
    reply = documents[0]
    if len(documents) > 1 or isinstance(reply, list):
        raise UnreadableError(Message("weather/several_replies"))
    if reply.get("error"):
        raise UnreadableError(Message("weather/open_meteo_error", reason=str(reply.get("reason"))))
    if "hourly" not in reply:
        raise UnreadableError(Message("weather/not_hourly"))
    columns = dict(reply["hourly"])
    units = reply.get("hourly_units", {})
    times = np.array(columns.pop("time"), dtype="datetime64[s]")
    if units.get("time") != "unixtime":
        times = times - int(reply["utc_offset_seconds"])
    times, rows = np.unique(times, return_index=True)
    logger_file = LoggerFile("Open-Meteo", [], recognised={"clock": "given in the reply"})
    for name, column in columns.items():
        heading = read_headings([[name, units.get(name, "")]])[0]
        values = np.array(column, dtype=np.float64)[rows]
        logger_file.channels.append(make_channel(heading, times, values, logger_file))
    return logger_file
