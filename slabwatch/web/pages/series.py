"""Give a zoomed figure its readings in full."""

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
    return JSONResponse({"x": (1000 * to_seconds(trace["x"])).tolist(), "y": values})
