"""`slabwatch simulate` solves a 1D or a 2D case."""

from argparse import Namespace

import xarray as xr

from slabwatch.calculations.cases import solve_case
from slabwatch.cli.printing import print_json, print_table
from slabwatch.errors import UsageError, log

ISO_CHANGE = 0.01
_HEADINGS = {"temperature": "°C", "amplitude": "amplitude, K", "lag_days": "lag, days"}
_FLOWS = {
    "heat_flow": "W/m into the section",
    "heat_flow_amplitude": "amplitude, W/m",
    "heat_flow_lag_days": "lag, days",
}


def main(args: Namespace) -> int:
    result = solve_case(args.case)
    if "field" not in result:
        if args.draw:
            raise UsageError(f"--draw is for a [section], and {args.case} has a [column].")
        _print_column(result, args.json)
        return 0
    if result.last_change > ISO_CHANGE:
        log.warning(
            "warning: the heat flow still moved by %.1f %% on the finest mesh.", 100 * result.last_change
        )
    _print_section(result, args.json)
    if args.draw:
        from slabwatch.dashboards.figures.fields import case_figure
        from slabwatch.dashboards.gallery import write_figures

        figures, flows = {"Steady temperatures": case_figure(result)}, result.heat_flow.to_series().to_dict()
        write_figures(args.draw, args.case.name, figures, True, flows)
        log.info("Wrote %s", args.draw)
    return 0


def _print_column(result: xr.Dataset, as_json: bool) -> None:
    table = result.to_dataframe(["day", "depth_mm"]).round(4).reset_index()
    if as_json:
        print_json({"profiles": table.to_dict("records")})
        return
    rows = [
        [f"{r.day:g}", f"{r.depth_mm:g}", *(f"{value:.2f}" for value in r[3:])] for r in table.itertuples()
    ]
    print_table(["day", "depth, mm", "°C", "% RH", "water, kg/m³"], rows)


def _print_section(result: xr.Dataset, as_json: bool) -> None:
    at_probes = [name for name in _HEADINGS if name in result]
    at_airs = [name for name in _FLOWS if name in result]
    days = result.day.values if "history" in result else []
    if as_json:
        parts = {name: result[name].to_series().round(6).to_dict() for name in [*at_airs, *at_probes]}
        history = [
            {"day": day, "temperature": result.history[at].to_series().to_dict()}
            for at, day in enumerate(days)
        ]
        mesh = {"nodes": int(result.nodes), "last_change": float(result.last_change)}
        print_json(parts | ({"history": history} if history else {}) | mesh)
        return
    flows = result[at_airs].to_dataframe().itertuples()
    print_table(
        ["air", *map(_FLOWS.__getitem__, at_airs)],
        [[air, *(f"{one:.4f}" for one in row)] for air, *row in flows],
    )
    if result.probe.size:
        columns = [result[name].values for name in at_probes] + [
            result.history[at].values for at in range(len(days))
        ]
        rows = [
            [name, *(f"{value:.2f}" for value in row)]
            for name, *row in zip(result.probe.values, *columns, strict=True)
        ]
        print()
        print_table(
            ["probe", *(_HEADINGS[name] for name in at_probes), *(f"°C, day {day:g}" for day in days)], rows
        )
    print(
        f"\n{result.nodes} nodes. The last doubling of the mesh moved the heat flow by "
        f"{100 * result.last_change:.3f} %."
    )
