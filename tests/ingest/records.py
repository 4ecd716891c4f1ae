"""One record of readings, written in every shape that the reader takes."""

import gzip
import io
import json
import zipfile
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import xlsxwriter


class Reading(NamedTuple):
    time: datetime  # UTC
    device: str
    celsius: float
    rh: float


def series(channel):
    return [
        (str(time)[:16], round(value, 3))
        for time, value in zip(channel.times, channel.values, strict=True)
        if value == value
    ]


def by_sensor(export):
    return {(c.device, c.quantity): series(c) for c in export.channels if c.quantity in ("temperature", "rh")}


def expected(record):
    found = {}
    for one in record:
        for quantity, value in (("temperature", one.celsius), ("rh", one.rh)):
            found.setdefault((one.device, quantity), []).append((one.time.isoformat()[:16], value))
    return found


def record_of(devices, tenths, step_minutes=60, apart_minutes=0):
    first = datetime(2025, 3, 13, 18)
    return [
        Reading(
            first + timedelta(minutes=row * step_minutes + at * apart_minutes),
            device,
            t / 10 + at,
            rh / 10 - at,
        )
        for row, (t, rh) in enumerate(tenths)
        for at, device in enumerate(devices)
    ]


def unix(time, per_second=1):
    return int(time.replace(tzinfo=UTC).timestamp()) * per_second


TIMES = {
    "iso": lambda time: f"{time:%Y-%m-%dT%H:%M:%S}Z",
    "offset": lambda time: f"{time + timedelta(hours=2):%Y-%m-%d %H:%M:%S}+02:00",
    "compact": lambda time: int(f"{time:%Y%m%d%H%M}"),
    **{f"unix/{1000**power}": lambda time, power=power: unix(time, 1000**power) for power in range(4)},
}


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows])


def wide(record, stamp):
    return table(["ts", "dev_eui", "temperature", "humidity"], [[stamp(r.time), *r[1:]] for r in record])


def units_in_cells(record, stamp):
    rows = [[r.device, f"{r.celsius * 1.8 + 32:.3f} °F", f"{r.rh}%", stamp(r.time)] for r in record]
    return table(["Sensor", "Temp", "Hum", "Time"], rows)


def long_by_field(record, stamp):
    rows = [[stamp(r.time), field, r[at], r.device] for at, field in ((3, "rh"), (2, "temp")) for r in record]
    return table(["_time", "_field", "_value", "sensor_id"], rows)


def long_by_unit(record, stamp):
    rows = [[stamp(r.time), r.device, r[at], unit] for r in record for at, unit in ((2, "°C"), (3, "%RH"))]
    return table(["when", "Probe", "Reading", "Unit"], rows)


def things_stack(record, stamp):
    messages = (
        {
            "end_device_ids": {"device_id": r.device, "dev_eui": "A8"},
            "received_at": stamp(r.time),
            "uplink_message": {
                "decoded_payload": {"TempC_SHT": r.celsius, "Hum_SHT": r.rh},
                "rx_metadata": [{"rssi": -80}, {"rssi": -99}],
            },
        }
        for r in record
    )
    return "".join(json.dumps({"result": message}) + "\n" for message in messages)


def chirpstack(record, stamp):
    events = [
        {
            "time": stamp(r.time),
            "deviceInfo": {"deviceName": r.device},
            "object": {"t": r.celsius, "rh": r.rh},
        }
        for r in record
    ]
    return json.dumps(events, indent=2)


def _by_device(record):
    return {
        device: [r for r in record if r.device == device]
        for device in dict.fromkeys(r.device for r in record)
    }


def nested(record, stamp):
    def reading(r):
        kelvin = {"value": round(r.celsius + 273.15, 3), "unit": "K"}
        return {
            "at": stamp(r.time),
            "data": {"temperature": kelvin, "humidity": r.rh},
            "gateways": [{"id": "g"}],
        }

    sensors = [{"id": device, "readings": [*map(reading, own)]} for device, own in _by_device(record).items()]
    return json.dumps({"exported": "2025-06-01T00:00:00Z", "sensors": sensors})


def json_columns(record, stamp):
    sensors = [
        {
            "device": device,
            "time": [stamp(r.time) for r in own],
            "temp": [r[2] for r in own],
            "rh": [r[3] for r in own],
        }
        for device, own in _by_device(record).items()
    ]
    return json.dumps(sensors)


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
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return content.getvalue()


SHAPES = [
    *[wide, units_in_cells, long_by_field, long_by_unit],
    *[things_stack, chirpstack, nested, json_columns, zipped, gzipped, workbook],
]
