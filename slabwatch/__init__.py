"""slabwatch's public Python API is the names in `__all__`. Everything else may change between releases."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from slabwatch.api import Results, asset, compare, open_site, read_export, run, simulate
    from slabwatch.errors import SlabwatchError

__version__ = "0.3.0"
__all__ = ["Results", "SlabwatchError", "asset", "compare", "open_site", "read_export", "run", "simulate"]


def __getattr__(name: str) -> Any:
    """Load the API on first use, so that the light commands start quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'slabwatch' has no attribute {name!r}")
    import slabwatch.api

    return getattr(slabwatch.api, name)


def __dir__() -> list[str]:
    return __all__
