"""`slabwatch calc` offers each calculation, with its function's arguments as options."""

import argparse
import inspect
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import asdict, is_dataclass
from functools import partial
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
    options = vars(_parser().parse_args(args.arguments))
    name = options.pop("calculation")
    as_json = options.pop("json")
    figures = _calculate(name, options)
    if as_json:
        print_json(figures)
        return 0
    material_toml = figures.pop("material", "")
    print_table([plain(name), ""], list(_rows(figures)))
    print(f"\n{material_toml or UNITS}")
    return 0


def _calculate(name: str, options: dict[str, Any]) -> dict[str, Any]:
    """Check the typed options, call the calculation, and return its figures by their names."""
    calculation = CALCULATIONS[name]
    hints = get_type_hints(_source(calculation), include_extras=True)
    arguments = {}
    for key, typed in options.items():
        if typed is not None:
            arguments[key] = _checked(key, typed, hints[key])
    try:
        with np.errstate(divide="raise", invalid="raise"):
            answer = calculation(**arguments)
    except ArithmeticError:
        raise UsageError(f"{name} has no answer for these values. Check them and their units.") from None
    if is_dataclass(answer) and not isinstance(answer, type):
        return asdict(answer)
    if isinstance(answer, dict):
        return answer
    return {name: answer}


def _source(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return the function that has a calculation's docstring and type hints."""
    if isinstance(function, partial):
        return function.func
    return function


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
    """Add the option for one argument of a calculation, by the argument's type hint and default."""
    if get_origin(hint) in (Union, UnionType):  # such as `float | None`
        hint = get_args(hint)[0]
    flag = _flag(key)
    required = default is inspect.Parameter.empty
    if required:
        about = "required"
    elif default is None:
        about = "optional"
    else:
        about = f"default {default}"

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
    elif hint is str:
        command.add_argument(flag, metavar="NAME", required=required, help=about)
    else:
        command.add_argument(flag, metavar="N", required=required, help=about)


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def _checked(key: str, typed: Any, hint: Any) -> Any:
    """Return a typed option as the type of its argument, if it is within that type's range."""
    try:
        value = TypeAdapter(hint).validate_python(typed)
    except ValidationError as error:
        fault = error.errors()[0]
        requirement = fault["msg"].replace("Input", "it")
        raise UsageError(f"{_flag(key)}: {requirement}, not {fault['input']}.") from None
    if isinstance(value, list) and not np.isfinite(value).all():
        raise UsageError(f"--{key}: give finite numbers.")
    return value


def _rows(figures: dict[str, Any], indent: str = "") -> Iterator[list[str]]:
    """Yield a name and a value for each figure. A group of figures is indented under its name."""
    for name, value in figures.items():
        if isinstance(value, dict):
            yield [indent + name, ""]
            yield from _rows(value, indent + "  ")
        elif name == "periods" and value:
            for period in value:
                yield [indent + "period", ""]
                yield from _rows(period, indent + "  ")
        else:
            yield [indent + name, _as_text(value)]


def _as_text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return " ".join(_rounded(part) for part in value)
    return _rounded(value)


def _rounded(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.5g}"
    return str(value)
