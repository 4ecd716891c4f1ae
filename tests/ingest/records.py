"""One record of readings, written in every shape that the reader takes.

Each function in `SHAPES` takes a record and a way to write a time, and returns a file's content.
"""

import gzip
import io
import json
import math
import zipfile
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import NamedTuple

import xlsxwriter


class Reading(NamedTuple):
    time: datetime  # UTC
    device: str
    celsius: float
    rh: float


def series(channel):
    """Return a channel's readings as pairs of a time, to the minute, and a value."""
    return [
        (str(time)[:16], round(value, 3))
        for time, value in zip(channel.times, channel.values, strict=True)
        if not math.isnan(value)
    ]


def by_sensor(export):
    """Return the series of temperature and RH that were read, by device and quantity."""
    return {
        (channel.device, channel.quantity): series(channel)
        for channel in export.channels
        if channel.quantity in ("temperature", "rh")
    }


def expected(record):
    """Return what `by_sensor` should give for a record."""
    sensors = {}
    for reading in record:
        time = reading.time.isoformat()[:16]
        sensors.setdefault((reading.device, "temperature"), []).append((time, reading.celsius))
        sensors.setdefault((reading.device, "rh"), []).append((time, reading.rh))
    return sensors


def record_of(devices, tenths, step_minutes=60, apart_minutes=0):
    """Return the readings of some devices, each 1 K warmer and 1 point drier than the one before.

    Args:
        devices: Their names.
        tenths: For each time, the first device's temperature and RH in tenths.
        step_minutes: The time from one of a device's readings to the next.
        apart_minutes: How much later each device reads than the one before.
    """
    first = datetime(2025, 3, 13, 18)
    record = []
    for row, (celsius_tenths, rh_tenths) in enumerate(tenths):
        for number, device in enumerate(devices):
            time = first + timedelta(minutes=row * step_minutes + number * apart_minutes)
            celsius = round(celsius_tenths / 10 + number, 1)
            rh = round(rh_tenths / 10 - number, 1)
            record.append(Reading(time, device, celsius, rh))
    return record


def unix(time, per_second=1):
    return int(time.replace(tzinfo=UTC).timestamp()) * per_second


TIMES = {
    "iso": lambda time: f"{time:%Y-%m-%dT%H:%M:%S}Z",
    "offset": lambda time: f"{time + timedelta(hours=2):%Y-%m-%d %H:%M:%S}+02:00",
    "compact": lambda time: int(f"{time:%Y%m%d%H%M}"),
    "unix seconds": unix,
    "unix milliseconds": partial(unix, per_second=10**3),
    "unix microseconds": partial(unix, per_second=10**6),
    "unix nanoseconds": partial(unix, per_second=10**9),
}


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows])


def wide(record, stamp):
    rows = [[stamp(time), device, celsius, rh] for time, device, celsius, rh in record]
    return table(["ts", "dev_eui", "temperature", "humidity"], rows)


def units_in_cells(record, stamp):
    rows = []
    for time, device, celsius, rh in record:
        rows.append([device, f"{celsius * 1.8 + 32:.3f} °F", f"{rh}%", stamp(time)])
    return table(["Sensor", "Temp", "Hum", "Time"], rows)


def long_by_field(record, stamp):
    rh_rows = [[stamp(time), "rh", rh, device] for time, device, _, rh in record]
    temperature_rows = [[stamp(time), "temp", celsius, device] for time, device, celsius, _ in record]
    return table(["_time", "_field", "_value", "sensor_id"], rh_rows + temperature_rows)


def long_by_unit(record, stamp):
    rows = []
    for time, device, celsius, rh in record:
        rows.append([stamp(time), device, celsius, "°C"])
        rows.append([stamp(time), device, rh, "%RH"])
    return table(["when", "Probe", "Reading", "Unit"], rows)


def things_stack(record, stamp):
    lines = []
    for time, device, celsius, rh in record:
        message = {
            "end_device_ids": {"device_id": device, "dev_eui": "A8"},
            "received_at": stamp(time),
            "uplink_message": {
                "decoded_payload": {"TempC_SHT": celsius, "Hum_SHT": rh},
                "rx_metadata": [{"rssi": -80}, {"rssi": -99}],
            },
        }
        lines.append(json.dumps({"result": message}) + "\n")
    return "".join(lines)


def chirpstack(record, stamp):
    events = [
        {"time": stamp(time), "deviceInfo": {"deviceName": device}, "object": {"t": celsius, "rh": rh}}
        for time, device, celsius, rh in record
    ]
    return json.dumps(events, indent=2)


def nested(record, stamp):
    sensors = {}
    for time, device, celsius, rh in record:
        kelvin = {"value": round(celsius + 273.15, 3), "unit": "K"}
        sensor = sensors.setdefault(device, {"id": device, "readings": []})
        sensor["readings"].append(
            {"at": stamp(time), "data": {"temperature": kelvin, "humidity": rh}, "gateways": [{"id": "g"}]}
        )
    return json.dumps({"exported": "2025-06-01T00:00:00Z", "sensors": list(sensors.values())})


def json_columns(record, stamp):
    sensors = {}
    for time, device, celsius, rh in record:
        sensor = sensors.setdefault(device, {"device": device, "time": [], "temp": [], "rh": []})
        sensor["time"].append(stamp(time))
        sensor["temp"].append(celsius)
        sensor["rh"].append(rh)
    return json.dumps(list(sensors.values()))


def packed(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def zipped(record, stamp):
    return packed(
        {"about.txt": "Exported 2025-06-01", "../out/data.csv": wide(record, stamp), "logo.png": b"\x01" * 99}
    )


def gzipped(record, stamp):
    return gzip.compress(things_stack(record, stamp).encode())


def workbook(record, stamp):
    sheets = {
        "Events": [["Time", "Event"], ["03/04/2025 10:00", "Started"]],
        "Data": [line.split(",") for line in long_by_unit(record, stamp).splitlines()],
        "Details": [["Interval", "1 h"]],
    }
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return content.getvalue()


SHAPES = [
    wide,
    units_in_cells,
    long_by_field,
    long_by_unit,
    things_stack,
    chirpstack,
    nested,
    json_columns,
    zipped,
    gzipped,
    workbook,
]
