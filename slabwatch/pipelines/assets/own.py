"""Load the assets that a researcher has written. The Python files are named in SLABWATCH_ASSETS."""

import os
import runpy
from collections.abc import Callable, Collection

import dagster as dg
import pandas as pd

from slabwatch.errors import Note, UsageError, isolated
from slabwatch.pipelines.assets.declaring import asset_name, assets_among, site_asset
from slabwatch.pipelines.resources import RunResource
from slabwatch.store.folder import SiteFolder
from slabwatch.store.results import OwnTable

VARIABLE = "SLABWATCH_ASSETS"


def own_asset(
    name: str, about: str | None, derive: Callable[[SiteFolder], pd.DataFrame]
) -> dg.AssetsDefinition:
    """Return an asset that runs after all of ours, so that its faults cannot cost a page or a notice."""

    def compute(run: RunResource) -> dg.MaterializeResult[OwnTable]:
        output = OwnTable(pd.DataFrame(), notes=[])
        with isolated(output.notes, f"The asset {name}"):
            output.table = _plain_table(derive(run.folder))
        return dg.MaterializeResult(value=output, metadata={"rows": len(output.table)})

    compute.__name__ = name
    compute.__doc__ = about
    return site_asset("own", after=["results", "notices"])(compute)


def _plain_table(returned: object) -> pd.DataFrame:
    """Return a researcher's table as it can be stored: a named index becomes columns, and headers text."""
    if not isinstance(returned, pd.DataFrame):
        raise UsageError(f"it must return a pandas DataFrame, not a {type(returned).__name__}.")
    has_named_index = any(returned.index.names)
    return returned.reset_index(drop=not has_named_index).rename(columns=str)


def load_own_assets(files: str, taken: Collection[str], notes: list[Note]) -> list[dg.AssetsDefinition]:
    """Return the assets in some Python files.

    Args:
        files: Their paths, separated as in PATH.
        taken: The names of slabwatch's assets and tables.
        notes: Gets a note on each file that fails, or that reuses a name.
    """
    assets: dict[str, dg.AssetsDefinition] = {}
    for file in files.split(os.pathsep):
        if not file:
            continue
        with isolated(notes, f"{VARIABLE}: {file}"):
            assets_in_file = assets_among(runpy.run_path(file))
            if not assets_in_file:
                raise UsageError("it has no function that is marked with @slabwatch.asset.")
            for asset in assets_in_file:
                name = asset_name(asset)
                if name in taken or name in assets:
                    raise UsageError(f'"{name}" is already an asset or a table. Rename the function.')
                assets[name] = asset
    return list(assets.values())
