"""Read the services' replies that are not tables: FMI's XML and Open-Meteo's JSON."""

from dataclasses import replace
from typing import Any

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from slabwatch.errors import UnreadableError
from slabwatch.ingest.tables.headers import Heading, make_channel, read_headings
from slabwatch.store.logger_file import LoggerFile

_FMI_PARAMETERS = {
    **dict.fromkeys(["t2m", "temperature", "ta_pt1h_avg"], ("temperature", "°C")),
    **dict.fromkeys(["rh", "humidity", "rh_pt1h_avg"], ("rh", "%")),
    **dict.fromkeys(["td", "dewpoint"], ("dew_point", "°C")),
    **dict.fromkeys(["r_1h", "rrday", "pra_pt1h_acc", "precipitation1h"], ("precipitation", "mm")),
    **dict.fromkeys(["snow_aws", "snow", "snowdepth"], ("snow_depth", "cm")),
    **dict.fromkeys(["glob_1min", "glob_pt1h_avg", "radiationglobal"], ("solar_radiation", "W/m²")),
}


def read_fmi_xml(text: str) -> LoggerFile:
    """Read a multipoint coverage. A reply with no data gives no channels."""
    try:
        root = ElementTree.fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise UnreadableError(
            "XML with a document type or entities is not read. Fetch the data again."
        ) from None
    except ElementTree.ParseError as error:
        raise UnreadableError(f"its XML is damaged ({error}). Fetch it again.") from None
    if root.tag.endswith("ExceptionReport"):
        reasons = [" ".join(part.text.split()) for part in root.findall(".//{*}ExceptionText") if part.text]
        raise UnreadableError(f"FMI answered with an error: {' '.join(reasons)[:300]}")
    coverages = root.findall(".//{*}MultiPointCoverage")
    if not root.tag.endswith("FeatureCollection") or (len(root) and not coverages):
        raise UnreadableError("the only XML that is read is FMI's multipointcoverage.")
    logger_file = LoggerFile("FMI WFS", [], recognised={"clock": "UTC"})
    for coverage in coverages:
        names = [part.get("name") for part in coverage.findall(".//{*}field")]
        places = np.array(coverage.findtext(".//{*}positions").split(), float).reshape(-1, 3)
        values = np.array(coverage.findtext(".//{*}doubleOrNilReasonTupleList").split(), float).reshape(
            len(places), len(names)
        )
        stations = np.unique(places[:, :2], axis=0)
        for station in stations:
            rows = np.flatnonzero((places[:, :2] == station).all(axis=1))
            seconds, first = np.unique(places[rows, 2].astype(np.int64), return_index=True)
            for at, name in enumerate(names):
                heading = Heading(name, name, *_FMI_PARAMETERS.get(name.lower(), ("other", "")))
                channel = make_channel(
                    heading, seconds.astype("datetime64[s]"), values[rows[first], at], logger_file
                )
                device = f"{station[0]:g} {station[1]:g}"
                logger_file.channels.append(
                    replace(channel, name=f"{device} {name}", device=device) if len(stations) > 1 else channel
                )
    return logger_file


def is_open_meteo(document: Any) -> bool:
    first = document[0] if isinstance(document, list) and document else document
    return isinstance(first, dict) and ("utc_offset_seconds" in first or {"error", "reason"} <= first.keys())


def read_open_meteo(documents: list[Any]) -> LoggerFile:
    """Read the JSON. Its times are local, with the one offset that the reply gives for all of them."""
    reply = documents[0]
    if len(documents) > 1 or isinstance(reply, list):
        raise UnreadableError(
            "it holds several of Open-Meteo's replies. Fetch each place to a file of its own."
        )
    if reply.get("error"):
        raise UnreadableError(f"Open-Meteo answered with an error: {reply.get('reason')}")
    if "hourly" not in reply:
        raise UnreadableError("it holds none of Open-Meteo's hourly data. Fetch it again with hourly values.")
    hourly, units = dict(reply["hourly"]), reply.get("hourly_units", {})
    times = np.array(hourly.pop("time"), dtype="datetime64[s]")
    if units.get("time") != "unixtime":
        times = times - int(reply["utc_offset_seconds"])
    times, first = np.unique(times, return_index=True)
    logger_file = LoggerFile("Open-Meteo", [], recognised={"clock": "given in the reply"})
    for name, values in hourly.items():
        heading = read_headings([[name, units.get(name, "")]])[0]
        logger_file.channels.append(
            make_channel(heading, times, np.array(values, dtype=np.float64)[first], logger_file)
        )
    return logger_file
