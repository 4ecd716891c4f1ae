"""Give a zoomed figure its readings in full, and a picked reading its origin."""

import numpy as np
import pandas as pd
from starlette.responses import JSONResponse, Response

from slabwatch.arrays import to_seconds
from slabwatch.dashboards.plotting import line
from slabwatch.sensors.flags import USABLE
from slabwatch.store.queries import document, opened
from slabwatch.web.endpoints import Denied
from slabwatch.web.request_context import RequestContext

MAX_POINTS = 20_000
CLOCK_MARGIN = pd.Timedelta(days=1)  # the range is by the site's clock, and the tables are in UTC
_OF_SENSOR = "point = $point AND quantity = $quantity AND time BETWEEN $first AND $last ORDER BY time"
_MEASURED = f"SELECT time, value FROM readings WHERE flag IN (SELECT unnest($flags)) AND {_OF_SENSOR}"
_MODELLED = "SELECT time, {column} AS value FROM comparison WHERE model = $model AND " + _OF_SENSOR
_NEAREST_READING = """
    SELECT point, time, value, raw, file, sha256[:16], coalesce(nullif(calibration, ''), 'none')
    FROM readings
    WHERE point = $point AND quantity = $quantity AND value IS NOT NULL
    ORDER BY abs(epoch(time - $time))
    LIMIT 1
"""


def zoomed_series(ctx: RequestContext) -> Response:
    """Send one line of a figure between two times. The address repeats the line's `meta`."""
    query = ctx.request.query_params
    try:
        first = pd.Timestamp(query["first"]).tz_localize(None) - CLOCK_MARGIN
        last = pd.Timestamp(query["last"]).tz_localize(None)
        parameters = {"point": query["point"], "quantity": query["quantity"], "first": first}
    except (KeyError, ValueError, OverflowError):
        raise Denied(404, "no_page") from None
    column = ctx.asked("column", ("value", "modelled", "fitted"))
    if column == "value":
        sql = _MEASURED
        parameters["flags"] = list(map(str, USABLE))
    else:
        sql = _MODELLED.format(column=column)
        parameters["model"] = query.get("model", "")
    with opened(ctx.folder) as db:
        as_of = pd.Timestamp(document(db, "run")["as_of"]).tz_localize(None)
        parameters["last"] = min(last + CLOCK_MARGIN, as_of)
        rows = db.execute(sql, parameters).df().dropna()
    if rows.empty:
        return JSONResponse({"x": [], "y": []})

    trace = line(ctx.site, rows.set_index("time")["value"], name="", colour="", limit=MAX_POINTS)
    times_ms = 1000 * to_seconds(trace["x"])
    values = [None if np.isnan(value) else value for value in trace["y"].tolist()]  # JSON has no NaN
    return JSONResponse({"x": times_ms.tolist(), "y": values, "meta": dict(query) | trace["meta"]})


def reading_origin(ctx: RequestContext) -> Response:
    """Tell where the reading at a time of the site's clock came from."""
    query = ctx.request.query_params
    try:
        wall_time = pd.Timestamp(query["time"])
        local = wall_time.tz_localize(ctx.site.time_zone, ambiguous=True, nonexistent="shift_forward")
        parameters = {"point": query["point"], "quantity": query["quantity"], "time": local.tz_convert(None)}
    except (KeyError, ValueError, TypeError, OverflowError):
        raise Denied(404, "no_page") from None
    with opened(ctx.folder) as db:
        rows = db.execute(_NEAREST_READING, parameters).fetchall()
    if not rows:
        return JSONResponse({"text": "It is no longer in the results."})
    point, time, value, raw, file, sha256, calibration = rows[0]
    origin = (
        f"{point} at {time:%Y-%m-%d %H:%M} UTC is {value:.2f}. "
        f"It was read as {raw:g} from {file} (SHA-256 {sha256}…). Calibration: {calibration}."
    )
    return JSONResponse({"text": origin})
