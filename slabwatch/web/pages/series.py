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
MARGIN = pd.Timedelta(days=1)  # the range is by the site's clock, and the table in UTC
_READINGS = "SELECT time, value FROM readings WHERE flag IN (SELECT unnest($own)) AND"
_COMPARED = "SELECT time, {} FROM comparison WHERE model = $own AND"
_WANTED = "point = $point AND quantity = $quantity AND time BETWEEN $first AND $last ORDER BY time"
_NEAREST = """SELECT point, time, value, raw, file, sha256[:16], coalesce(nullif(calibration, ''), 'none')
FROM readings WHERE point = ? AND quantity = ? AND value IS NOT NULL
ORDER BY abs(epoch(time - ?)) LIMIT 1"""
_SOURCE = "{} at {:%Y-%m-%d %H:%M} UTC is {:.2f}. It was read as {:g} from {} (SHA-256 {}…). Calibration: {}."


def series(ctx: RequestContext) -> Response:
    asked = ctx.request.query_params
    try:
        first, last = (pd.Timestamp(asked[end]).tz_localize(None) for end in ("first", "last"))
        wanted = {"point": asked["point"], "quantity": asked["quantity"], "first": first - MARGIN}
    except (KeyError, ValueError, OverflowError):
        raise Denied(404, "no_page") from None
    column = ctx.asked("column", ("value", "modelled", "fitted"))
    query = _READINGS if column == "value" else _COMPARED.format(column)
    own = list(map(str, USABLE)) if column == "value" else asked.get("model", "")
    with opened(ctx.folder) as db:
        last = min(last + MARGIN, pd.Timestamp(document(db, "run")["as_of"]).tz_localize(None))
        rows = db.execute(f"{query} {_WANTED}", wanted | {"last": last, "own": own}).df().dropna()
    if rows.empty:
        return JSONResponse({"x": [], "y": []})
    trace = line(ctx.site, rows.set_index("time").iloc[:, 0], "", "", MAX_POINTS)
    values = [None if np.isnan(value) else value for value in trace["y"].tolist()]
    meta = dict(asked) | trace["meta"]
    return JSONResponse({"x": (1000 * to_seconds(trace["x"])).tolist(), "y": values, "meta": meta})


def reading(ctx: RequestContext) -> Response:
    """Tell where the reading at a time of the site's clock came from."""
    asked = ctx.request.query_params
    try:
        local = pd.Timestamp(asked["time"]).tz_localize(
            ctx.site.zone_info, ambiguous=True, nonexistent="shift_forward"
        )
        wanted = [asked["point"], asked["quantity"], local.tz_convert(None)]
    except (KeyError, ValueError, TypeError, OverflowError):
        raise Denied(404, "no_page") from None
    with opened(ctx.folder) as db:
        rows = db.execute(_NEAREST, wanted).fetchall()
    return JSONResponse({"text": _SOURCE.format(*rows[0]) if rows else "It is no longer in the results."})
