"""`slabwatch calc` offers each calculation, with its function's arguments as options."""

import argparse
import inspect
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import asdict, is_dataclass
from functools import partial
from math import isfinite
from pathlib import Path
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np
from pydantic import TypeAdapter, ValidationError

from slabwatch.analysis.climates import point_climate
from slabwatch.calculations import bridges, heat_cushion, heat_loss, u_values
from slabwatch.calculations.hot_box_run import hot_box
from slabwatch.calculations.junctions import junction
from slabwatch.cli.printing import plain, print_json, print_table
from slabwatch.config.library import library_materials
from slabwatch.errors import UsageError
from slabwatch.models.materials import hollow_core, mould, soil

CALCULATIONS: dict[str, Callable[..., Any]] = {
    "ground-wave": soil.ground_wave,
    "soil": soil.soil_conductivity,
    "ground-loss": heat_loss.ground_loss,
    "heat-demand": heat_loss.heat_demand,
    "climate": point_climate,
    "mould": mould.steady_mould,
    "u-value": u_values.layered_u,
    "ground-floor": u_values.ground_floor_u,
    "suspended-floor": u_values.suspended_floor_u,
    "junction": junction,
    "psi": bridges.psi,
    "crawl-coupling": bridges.crawl_space_coupling,
    "default-psi": bridges.default_psi,
    "envelope": bridges.envelope,
    "equivalent-rh": heat_cushion.equilibrium,
    "heat-cushion": partial(heat_cushion.heat_cushion, library_materials()["concrete"]),
    "hollow-core": hollow_core.hollow_core,
    "hot-box": hot_box,
}
UNITS = (
    "Units that a name does not carry: conductivity W/(m K), resistance m² K/W, U W/(m² K), "
    "psi and coupling W/(m K), heat capacity J/(m³ K), temperature °C, RH %."
)


def main(args: argparse.Namespace) -> int:
    given = vars(_parser().parse_args(args.arguments))
    name, as_json = given.pop("calculation"), given.pop("json")
    hints = get_type_hints(_source(CALCULATIONS[name]), include_extras=True)
    values = {key: _checked(key, value, hints[key]) for key, value in given.items() if value is not None}
    try:
        with np.errstate(divide="raise", invalid="raise"):
            result = CALCULATIONS[name](**values)
    except ArithmeticError:
        raise UsageError(f"{name} has no answer for these values. Check them and their units.") from None
    parts = asdict(result) if is_dataclass(result) and not isinstance(result, type) else result
    parts = parts if isinstance(parts, dict) else {name: parts}
    if as_json:
        print_json(parts)
        return 0
    entry = parts.pop("material", "")
    print_table([plain(name), ""], list(_rows(parts)))
    print(f"\n{entry or UNITS}")
    return 0


def _source(function: Callable[..., Any]) -> Callable[..., Any]:
    return function.func if isinstance(function, partial) else function


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="slabwatch calc", description="The sources' calculations.")
    commands = parser.add_subparsers(dest="calculation", required=True, metavar="CALCULATION")
    for name, function in CALCULATIONS.items():
        about = inspect.getdoc(_source(function)) or ""
        command = commands.add_parser(
            name,
            help=about.splitlines()[0].replace("%", "%%"),
            description=about,
            epilog=textwrap.fill(UNITS, 100),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        command.add_argument("--json", action="store_true", help="print JSON, for programs")
        hints = get_type_hints(_source(function))
        for key, parameter in inspect.signature(function).parameters.items():
            _add_option(command, key, hints[key], parameter.default)
    return parser


def _add_option(command: argparse.ArgumentParser, key: str, hint: Any, default: Any) -> None:
    hint = get_args(hint)[0] if get_origin(hint) in (Union, UnionType) else hint
    flag, required = f"--{key.replace('_', '-')}", default is inspect.Parameter.empty
    about = "required" if required else "optional" if default is None else f"default {default}"
    if hint is Path:
        command.add_argument(key, metavar=key.upper())
    elif hint is bool:
        command.add_argument(flag, action="store_true")
    elif get_origin(hint) is list:
        command.add_argument(
            flag, action="append", nargs=2, metavar="N", required=required, help=f"{about}; repeats"
        )
    elif get_origin(hint) is Literal:
        command.add_argument(flag, choices=get_args(hint), required=required, help=about)
    else:
        command.add_argument(flag, metavar="NAME" if hint is str else "N", required=required, help=about)


def _checked(key: str, value: Any, hint: Any) -> Any:
    try:
        checked = TypeAdapter(hint).validate_python(value)
    except ValidationError as error:
        fault = error.errors()[0]
        raise UsageError(
            f"--{key.replace('_', '-')}: {fault['msg'].replace('Input', 'it')}, not {fault['input']}."
        ) from None
    if isinstance(checked, list) and not all(isfinite(number) for pair in checked for number in pair):
        raise UsageError(f"--{key}: give finite numbers.")
    return checked


def _rows(parts: dict[str, Any], indent: str = "") -> Iterator[list[str]]:
    for key, value in parts.items():
        groups = [value] if isinstance(value, dict) else value if key == "periods" else []
        for group in groups:
            yield [f"{indent}{key.removesuffix('s') if key == 'periods' else key}", ""]
            yield from _rows(group, indent + "  ")
        if not groups:
            items = value if isinstance(value, list | tuple) else [value]
            yield [
                indent + key,
                " ".join(f"{item:.5g}" if isinstance(item, float) else str(item) for item in items),
            ]
