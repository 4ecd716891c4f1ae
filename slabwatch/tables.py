"""Joining parts of a result's table."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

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


def labelled(times: np.ndarray, **labels: str) -> pd.DataFrame:
    """A table of times, with columns that each hold one text. As categories they cost next to nothing."""
    same = np.zeros(len(times), np.int8)
    return pd.DataFrame(
        {"time": times}
        | {
            name: pd.Categorical.from_codes(same, dtype=_only(text), validate=False)
            for name, text in labels.items()
        }
    )
