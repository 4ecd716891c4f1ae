"""Load the assets that a researcher has written. The Python files are named in SLABWATCH_ASSETS."""

import os
import runpy
from collections.abc import Callable, Collection

import dagster as dg
import pandas as pd

from slabwatch.errors import Note, UsageError, isolated
from slabwatch.pipelines.assets.declaring import site_asset
from slabwatch.pipelines.resources import Run
from slabwatch.store.folder import SiteFolder
from slabwatch.store.results import OwnTable

VARIABLE = "SLABWATCH_ASSETS"


def own_asset(
    name: str, about: str | None, derive: Callable[[SiteFolder], pd.DataFrame]
) -> dg.AssetsDefinition:
    """Return an asset that runs after all of ours, so that its faults cannot cost a page or a notice."""

    def compute(run: Run) -> dg.MaterializeResult[OwnTable]:
        made = OwnTable(pd.DataFrame(), [])
        with isolated(made.notes, f"The asset {name}"):
            if not isinstance(table := derive(run.folder), pd.DataFrame):
                raise UsageError(f"it must return a pandas DataFrame, not a {type(table).__name__}.")
            made.table = table.reset_index(drop=not any(table.index.names)).rename(columns=str)
        return dg.MaterializeResult(value=made, metadata={"rows": len(made.table)})

    compute.__name__, compute.__doc__ = name, about
    return site_asset("own", after=["results", "notices"])(compute)


def load_own_assets(files: str, taken: Collection[str], notes: list[Note]) -> list[dg.AssetsDefinition]:
    """Return the assets in some Python files. A file that fails, or reuses a name, gives a note instead."""
    found: dict[str, dg.AssetsDefinition] = {}
    for file in filter(None, files.split(os.pathsep)):
        with isolated(notes, f"{VARIABLE}: {file}"):
            own = [one for one in runpy.run_path(file).values() if isinstance(one, dg.AssetsDefinition)]
            if not own:
                raise UsageError("it has no function that is marked with @slabwatch.asset.")
            for asset in own:
                if (name := asset.key.path[-1]) in taken or name in found:
                    raise UsageError(f'"{name}" is already an asset or a table. Rename the function.')
                found[name] = asset
    return list(found.values())
