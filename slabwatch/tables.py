"""Joining parts of a result's table."""

from collections.abc import Mapping, Sequence

import pandas as pd


def stacked(parts: Sequence[pd.DataFrame], columns: Mapping[str, str]) -> pd.DataFrame:
    """The parts one under another, with these columns and types even if there are none."""
    filled = [part[list(columns)] for part in parts if len(part)]
    if not filled:
        return pd.DataFrame(
            {
                name: pd.Series(dtype="string" if kind == "category" else kind)
                for name, kind in columns.items()
            }
        )
    return pd.concat(filled, ignore_index=True).astype(dict(columns))
