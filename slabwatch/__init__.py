"""slabwatch's public Python API is the names in `__all__`. Everything else may change between releases."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from slabwatch.api import Results, asset, compare, open_site, read_export, run, save_figure, simulate
    from slabwatch.errors import SlabwatchError
    from slabwatch.physics import column, fluxes, ground_section, resistance

__version__ = "0.4.0"
__all__ = [
    "Results",
    "SlabwatchError",
    "asset",
    "column",
    "compare",
    "fluxes",
    "ground_section",
    "open_site",
    "read_export",
    "resistance",
    "run",
    "save_figure",
    "simulate",
]


def __getattr__(name: str) -> Any:
    """Load the API on first use, so that the light commands start quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'slabwatch' has no attribute {name!r}")
    from slabwatch import api, physics

    return getattr(api, name, None) or getattr(physics, name)


def __dir__() -> list[str]:
    return __all__
