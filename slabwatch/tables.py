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
    """Return the parts one under another.

    Args:
        parts: The rows, in order. There may be none.
        columns: Each column's name and type: a NumPy dtype, or "category" for a text.
    """
    filled_parts = [part for part in parts if len(part["time"])]
    if not filled_parts:
        return _empty_table(*columns.items()).copy(deep=False)
    row_counts = [len(part["time"]) for part in filled_parts]
    table: dict[str, Any] = {}
    for name, dtype in columns.items():
        pieces = [part[name] for part in filled_parts]
        if dtype == "category":
            table[name] = as_category(pieces).repeat(row_counts)
        else:
            full_pieces = list(map(np.broadcast_to, pieces, row_counts))
            table[name] = np.concatenate(full_pieces, dtype=dtype)
    return pd.DataFrame(table, copy=False)


@cache
def _empty_table(*columns: tuple[str, str]) -> pd.DataFrame:
    table = {}
    for name, dtype in columns:
        table[name] = pd.Series(dtype=dtype.replace("category", "string"))
    return pd.DataFrame(table)


def no_rows(columns: Mapping[str, str]) -> Any:
    """Return a dataclass's field whose default is an empty table with these columns and types."""
    return field(default_factory=lambda: stacked([], columns))


def concatenated(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Return one or more tables of the same columns one under another. A column of categories stays one."""
    filled_tables = [table for table in tables if len(table)]
    if not filled_tables:
        return tables[0]
    if len(filled_tables) == 1:
        return filled_tables[0]
    whole = {}
    for name in filled_tables[0]:
        pieces = [table[name] for table in filled_tables]
        if pieces[0].dtype == "category":
            whole[name] = pd.api.types.union_categoricals(pieces)
        else:
            whole[name] = pd.concat(pieces, ignore_index=True)
    return pd.DataFrame(whole)


def as_category(texts: Sequence[str]) -> pd.Categorical:
    """Return categories in the texts' order, to be repeated or picked from at a byte or two for each row."""
    codes, categories = pd.factorize(pd.Index(texts, dtype="str"))
    return pd.Categorical.from_codes(codes, categories)


def runs(table: pd.DataFrame, *labels: str) -> dict[Any, slice]:
    """Find the parts of a stacked table again, without the cost of a `groupby`.

    Args:
        table: A table in which each part's rows stand together.
        labels: The columns of text that tell the parts apart, such as "point" and "quantity".

    Returns:
        Each part's rows, by the tuple of its texts in those columns.
    """
    starts_part = np.zeros(len(table), dtype=bool)
    starts_part[:1] = True
    for name in labels:
        codes = table[name].astype("category").cat.codes.to_numpy()
        starts_part[1:] |= codes[1:] != codes[:-1]
    starts = np.flatnonzero(starts_part)
    texts_by_label = [table[name].iloc[starts] for name in labels]
    part_keys = zip(*texts_by_label, strict=True)
    part_rows = [slice(start, end) for start, end in pairwise([*starts, len(table)])]
    return dict(zip(part_keys, part_rows, strict=True))
