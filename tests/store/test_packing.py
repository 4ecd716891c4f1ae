from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd
import xarray as xr

from slabwatch.store.packing import read_packed, write_packed


@dataclass
class Result:
    table: pd.DataFrame
    fields: dict[str, xr.Dataset]
    effects: dict[float, datetime]


def test_a_result_comes_back_exactly_or_not_at_all(tmp_path):
    table = pd.DataFrame(
        {
            "time": np.array(["2025-01-01T06", "NaT"], "datetime64[s]"),
            "point": pd.Categorical(["b", "ä"]),
            "value": [1 / 3, np.nan],
            "file": pd.Series(["a.csv", None], dtype="str"),
        }
    )
    field = xr.Dataset({"rh": ("depth_mm", [0.1, 0.7], {"units": "percent"})}, {"depth_mm": [0.0, 32.0]})
    path = tmp_path / "result"
    write_packed(path, Result(table, {"a": field}, {37.5: datetime(2025, 1, 1)}), "one")
    back = read_packed(path, Result, "one")
    pd.testing.assert_frame_equal(back.table, table, check_exact=True)
    assert back.fields["a"].identical(field)
    assert back.effects == {37.5: datetime(2025, 1, 1)}
    assert read_packed(path, Result, "another") is None
    whole = path.read_bytes()
    for damaged in (whole[: len(whole) // 2], whole[:-30] + bytes(8) + whole[-22:], b""):
        path.write_bytes(damaged)
        assert read_packed(path, Result, "one") is None
