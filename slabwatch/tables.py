"""Joining the parts of a result's table, and finding them again."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals


def stacked(parts: Sequence[pd.DataFrame], columns: Mapping[str, str]) -> pd.DataFrame:
    """The parts one under another, with these columns and types even if there are none."""
    filled = [part for part in parts if len(part)]
    if not filled:
        return pd.DataFrame(
            {
                name: pd.Series(dtype="string" if kind == "category" else kind)
                for name, kind in columns.items()
            }
        )
    joined = {
        name: union_categoricals([part[name].astype(kind) for part in filled])
        if kind == "category"
        else np.concatenate([part[name].to_numpy(kind) for part in filled])
        for name, kind in columns.items()
    }
    return pd.DataFrame(joined, copy=False)


@lru_cache(maxsize=1024)
def _only(text: str) -> pd.CategoricalDtype:
    return pd.CategoricalDtype([text])


def labelled(times: np.ndarray, **columns: str | np.ndarray | float) -> pd.DataFrame:
    """A table by time. A column that holds one text is a category, and so costs next to nothing."""
    same = np.zeros(len(times), np.int8)
    filled = {
        name: pd.Categorical.from_codes(same, dtype=_only(own), validate=False)
        if isinstance(own, str)
        else own
        for name, own in columns.items()
    }
    return pd.DataFrame({"time": times} | filled, copy=False)


def runs(table: pd.DataFrame, *labels: str) -> dict[Any, slice]:
    """The rows of each part of a stacked table, by its texts in some columns."""
    codes = [table[name].astype("category").cat.codes.to_numpy() for name in labels]
    changes = np.any([np.diff(own) != 0 for own in codes], axis=0)
    starts = np.flatnonzero(np.append(True, changes))[: len(table)]
    keys = zip(*(table[name].iloc[starts] for name in labels), strict=True)
    return {key: slice(*ends) for key, ends in zip(keys, pairwise([*starts, len(table)]), strict=True)}
