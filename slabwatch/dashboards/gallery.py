"""Pack figures for a page. Their arrays travel as bytes, and one that several share travels once."""

import base64
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from slabwatch.arrays import to_seconds
from slabwatch.dashboards.pages import render, with_plotly
from slabwatch.dashboards.plotting import Figure
from slabwatch.files import write_bytes


class _PackedArray(NamedTuple):
    """An array as figures.js reads it."""

    bytes: str  # in base 64
    kind: str  # of its numbers, as NumPy names it
    rows: int  # 0 for an array of one dimension


@dataclass
class Gallery:
    """The figures of one page.

    Attributes:
        is_simulated: Whether each figure must say that its readings are made up.
        views: The figures of each of the page's tabs. An array in a figure is its number in `arrays`.
        arrays: The arrays of all the figures.
    """

    is_simulated: bool
    views: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    arrays: list[dict[str, Any]] = field(default_factory=list)
    _array_numbers: dict[_PackedArray, int] = field(default_factory=dict)

    def add(self, view: str, picks: list[str], title: str, figure: Figure) -> None:
        """Add a figure to a view. It is shown when the reader chooses any of its `picks`."""
        follows_range = figure.follows_range and figure.layout["xaxis"].get("type") == "date"
        spec = {
            "data": figure.data,
            "layout": figure.layout,
            "frames": figure.frames,
            "follows": follows_range,
        }
        card = {
            "title": title,
            "picks": picks,
            "caption": figure.caption,
            "is_simulated": self.is_simulated,
            "spec": self._packed(spec),
        }
        self.views.setdefault(view, []).append(card)

    def picks(self, view: str) -> list[str]:
        """Return what a view's chooser offers."""
        return list(dict.fromkeys(figure["picks"][0] for figure in self.views.get(view, [])))

    def _packed(self, spec: Any) -> Any:
        """Return a figure, or a part of one, with each array replaced by its number."""
        if isinstance(spec, dict):
            return {key: self._packed(part) for key, part in spec.items()}
        if isinstance(spec, list):
            return list(map(self._packed, spec))
        if not isinstance(spec, np.ndarray):
            return spec
        array = _pack(spec)
        if array not in self._array_numbers:
            self._array_numbers[array] = len(self.arrays)
            self.arrays.append(array._asdict())
        return {"array": self._array_numbers[array]}


def _pack(array: np.ndarray) -> _PackedArray:
    """Pack times as milliseconds in double precision, codes as bytes, and the rest in single precision."""
    if array.dtype.kind == "M":
        kind = "f8"
        array = 1000 * to_seconds(array)
    elif array.dtype.kind == "u":
        kind = "u1"
    else:
        kind = "f4"
    little_endian = np.ascontiguousarray(array, f"<{kind}")
    rows = len(array) if array.ndim == 2 else 0
    return _PackedArray(base64.b64encode(little_endian.tobytes()).decode(), kind, rows)


def write_figures(
    path: Path, title: str, figures: Mapping[str, Figure], is_simulated: bool, flows: Mapping[str, float]
) -> None:
    """Write a page of figures, with any heat flows in W/m under them."""
    gallery = Gallery(is_simulated)
    for name, figure in figures.items():
        gallery.add(view="", picks=[], title=name, figure=figure)
    page = render("drawing.html", title=title, gallery=gallery, is_simulated=is_simulated, flows=flows)
    write_bytes(path, with_plotly(page))
