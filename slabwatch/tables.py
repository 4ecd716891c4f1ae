"""Join the parts of a result's table, and find them again."""

from collections.abc import Mapping, Sequence
from dataclasses import field
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

# Some rows of a table, which cost less to make than a DataFrame. Each column is an array as long as "time",
# or one value for all of the rows; a text is always one value.
Part = dict[str, Any]


def stacked(parts: Sequence[Part], columns: Mapping[str, str]) -> pd.DataFrame:
    """Return the parts one under another, with these columns and types even if there are none."""
    if not (filled := [part for part in parts if len(part["time"])]):
        return _empty(*columns.items()).copy(deep=False)
    sizes = [len(part["time"]) for part in filled]

    def joined(name: str, kind: str) -> Any:
        own = [part[name] for part in filled]
        if kind == "category":
            return as_category(own).repeat(sizes)
        return np.concatenate(list(map(np.broadcast_to, own, sizes)), dtype=kind)

    return pd.DataFrame({name: joined(name, kind) for name, kind in columns.items()}, copy=False)


@cache
def _empty(*columns: tuple[str, str]) -> pd.DataFrame:
    return pd.DataFrame({name: pd.Series(dtype=kind.replace("category", "string")) for name, kind in columns})


def no_rows(columns: Mapping[str, str]) -> Any:
    """Return a dataclass's field whose default is an empty table with these columns and types."""
    return field(default_factory=lambda: stacked([], columns))


def concatenated(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Return tables of the same columns one under another. A column of categories stays one."""
    first, *others = [table for table in tables if len(table)] or tables[:1]
    if not others:
        return first
    return pd.DataFrame(
        {
            name: pd.api.types.union_categoricals(own)
            if own[0].dtype == "category"
            else pd.concat(own, ignore_index=True)
            for name in first
            for own in [[table[name] for table in (first, *others)]]
        }
    )


def as_category(texts: Sequence[str]) -> pd.Categorical:
    """Return categories in the texts' order, to be repeated or picked from at a byte or two for each row."""
    return pd.Categorical.from_codes(*pd.factorize(pd.Index(texts, dtype="str")))


def runs(table: pd.DataFrame, *labels: str) -> dict[Any, slice]:
    """Return the rows of each part of a stacked table, by its texts in some columns."""
    codes = [table[name].astype("category").cat.codes.to_numpy() for name in labels]
    changes = np.any([np.diff(own) != 0 for own in codes], axis=0)
    starts = np.flatnonzero(np.append(True, changes))[: len(table)]
    keys = zip(*(table[name].iloc[starts] for name in labels), strict=True)
    return {key: slice(*ends) for key, ends in zip(keys, pairwise([*starts, len(table)]), strict=True)}
