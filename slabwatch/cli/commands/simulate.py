"""`slabwatch simulate` solves a 1D or a 2D case."""

from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import xarray as xr

from slabwatch.calculations.cases import solve_case
from slabwatch.cli.printing import print_json, print_table
from slabwatch.errors import UsageError, log

# The share by which the heat flow may still move when the mesh is doubled, as in ISO 10211.
ISO_CHANGE = 0.01
_PROBE_HEADINGS = {"temperature": "°C", "amplitude": "amplitude, K", "lag_days": "lag, days"}
_AIR_HEADINGS = {
    "heat_flow": "W/m into the section",
    "heat_flow_amplitude": "amplitude, W/m",
    "heat_flow_lag_days": "lag, days",
}


def main(args: Namespace) -> int:
    solution = solve_case(args.case)
    is_column = "field" not in solution
    if is_column:
        if args.draw:
            raise UsageError(f"--draw is for a [section], and {args.case} has a [column].")
        _print_column(solution, args.json)
        return 0
    if solution.last_change > ISO_CHANGE:
        log.warning(
            "warning: the heat flow still moved by %.1f %% on the finest mesh.", 100 * solution.last_change
        )
    if args.json:
        print_json(_section_for_programs(solution))
    else:
        _print_section(solution)
    if args.draw:
        _draw(solution, args.case.name, args.draw)
    return 0


def _print_column(solution: xr.Dataset, as_json: bool) -> None:
    table = solution.to_dataframe(["day", "depth_mm"]).round(4).reset_index()
    if as_json:
        print_json({"profiles": table.to_dict("records")})
        return
    rows = []
    for day, depth_mm, *state in table.itertuples(index=False):
        rows.append([f"{day:g}", f"{depth_mm:g}", *_fixed(state, decimals=2)])
    print_table(["day", "depth, mm", "°C", "% RH", "water, kg/m³"], rows)


def _section_for_programs(solution: xr.Dataset) -> dict[str, Any]:
    output: dict[str, Any] = {}
    for name in [*_AIR_HEADINGS, *_PROBE_HEADINGS]:
        if name in solution:
            output[name] = solution[name].to_series().round(6).to_dict()
    history = []
    for number, day in enumerate(_history_days(solution)):
        history.append({"day": day, "temperature": solution.history[number].to_series().to_dict()})
    if history:
        output["history"] = history
    return output | {"nodes": int(solution.nodes), "last_change": float(solution.last_change)}


def _print_section(solution: xr.Dataset) -> None:
    names = [name for name in _AIR_HEADINGS if name in solution]
    rows = []
    for air, *flows in solution[names].to_dataframe().itertuples():
        rows.append([air, *_fixed(flows, decimals=4)])
    headings = [_AIR_HEADINGS[name] for name in names]
    print_table(["air", *headings], rows)
    if solution.probe.size:
        print()
        _print_probes(solution)
    print(
        f"\n{solution.nodes} nodes. The last doubling of the mesh moved the heat flow by "
        f"{100 * solution.last_change:.3f} %."
    )


def _print_probes(solution: xr.Dataset) -> None:
    headings = ["probe"]
    columns = []
    for name, heading in _PROBE_HEADINGS.items():
        if name in solution:
            headings.append(heading)
            columns.append(solution[name].values)
    for number, day in enumerate(_history_days(solution)):
        headings.append(f"°C, day {day:g}")
        columns.append(solution.history[number].values)
    rows = []
    for probe, *values in zip(solution.probe.values, *columns, strict=True):
        rows.append([probe, *_fixed(values, decimals=2)])
    print_table(headings, rows)


def _history_days(solution: xr.Dataset) -> list[float]:
    """Return the days that a section was stepped to. A steady or periodic one has none."""
    if "history" not in solution:
        return []
    return list(solution.day.values)


def _fixed(values: Iterable[float], decimals: int) -> list[str]:
    return [f"{value:.{decimals}f}" for value in values]


def _draw(solution: xr.Dataset, title: str, path: Path) -> None:
    from slabwatch.dashboards.figures.fields import case_figure
    from slabwatch.dashboards.gallery import write_figures

    figures = {"Steady temperatures": case_figure(solution)}
    heat_flows = solution.heat_flow.to_series().to_dict()
    write_figures(path, title, figures, True, heat_flows)
    log.info("Wrote %s", path)
