"""Pack figures for a page. Their arrays travel as bytes, and one that several share travels once."""

import base64
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from slabwatch.arrays import to_seconds
from slabwatch.dashboards.pages import render, with_plotly
from slabwatch.dashboards.plotting import Figure
from slabwatch.files import write_bytes


@dataclass
class Gallery:
    is_simulated: bool
    views: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    arrays: list[dict[str, Any]] = field(default_factory=list)
    _numbers: dict[tuple[Any, ...], int] = field(default_factory=dict)

    def add(self, view: str, picks: list[str], title: str, figure: Figure) -> None:
        follows = figure.follows_range and figure.layout["xaxis"].get("type") == "date"
        spec = {"data": figure.data, "layout": figure.layout, "frames": figure.frames, "follows": follows}
        shown = {"title": title, "picks": picks, "caption": figure.caption, "is_simulated": self.is_simulated}
        self.views.setdefault(view, []).append(shown | {"spec": self._packed(spec)})

    def picks(self, view: str) -> list[str]:
        return list(dict.fromkeys(figure["picks"][0] for figure in self.views.get(view, [])))

    def _packed(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: self._packed(part) for key, part in value.items()}
        if isinstance(value, list):
            return list(map(self._packed, value))
        if not isinstance(value, np.ndarray):
            return value
        kind = {"M": "f8", "u": "u1"}.get(value.dtype.kind, "f4")
        numbers = np.ascontiguousarray(1000 * to_seconds(value) if kind == "f8" else value, f"<{kind}")
        key = (base64.b64encode(numbers.tobytes()).decode(), kind, len(value) * (value.ndim == 2))
        if key not in self._numbers:
            self._numbers[key] = len(self.arrays)
            self.arrays.append(dict(zip(("bytes", "kind", "rows"), key, strict=True)))
        return {"array": self._numbers[key]}


def write_figures(
    path: Path, title: str, figures: Mapping[str, Figure], is_simulated: bool, flows: Mapping[str, float]
) -> None:
    """Write a page of figures, with any heat flows in W/m under them."""
    gallery = Gallery(is_simulated)
    for name, figure in figures.items():
        gallery.add("", [], name, figure)
    page = render("drawing.html", title=title, gallery=gallery, is_simulated=is_simulated, flows=flows)
    write_bytes(path, with_plotly(page))
