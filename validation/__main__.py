"""`python -m validation` writes docs/explanation/validation.md."""

import inspect
import sys
from pathlib import Path

from threadpoolctl import threadpool_limits

from validation import (
    Figure,
    Table,
    bridges,
    covered,
    drying,
    field_sites,
    forecasts,
    ground,
    heated_floors,
    hot_box,
    standards,
    visits,
)

CHAPTERS: dict[str, list[Table]] = {
    "Standards": standards.TABLES,
    "The ground": [ground.bestest, ground.in_three_dimensions],
    "Drying and pipes (Leivo & Rantala 2005)": drying.TABLES,
    "Under the covering": [covered.long_run],
    "Forecast": [*forecasts.SIMULATED, visits.proposed_visits, forecasts.beam],
    "Heat loss, ground vapour and mould": heated_floors.TABLES,
    "Thermal bridges and hollow cores": bridges.TABLES,
    "Hot box (Vinha 1997)": [hot_box.board],
    "Sites A-D (Leivo & Rantala 2005)": [field_sites.measured_ranges, field_sites.large_misses],
}
REFERENCES: dict[Table, str] = {**dict.fromkeys(forecasts.SIMULATED, "Aim"), hot_box.board: "By hand"}
REFERENCES[ground.in_three_dimensions] = "In 3D"
REFERENCES[visits.proposed_visits] = "Every four weeks"
OPENING = """# Validation

Each standard case and each source figure beside slabwatch's. `make validation` (or `python -m validation`)
rebuilds this page in about half an hour. The tests assert every row that has a tolerance, except the
forecast's. A row without one is shown only, and the text above it gives the reason for the difference.
The sources are listed in [calculations](../reference/calculations.md#sources).
"""


def _row(figure: Figure) -> str:
    digits = len(f"{figure.published:g}".partition(".")[2]) + 1
    miss = round(figure.ours - figure.published, digits) + 0.0
    held = (
        ""
        if figure.tolerance is None
        else f"± {figure.tolerance:g}" + ("" if figure.holds else " **missed**")
    )
    return (
        f"| {figure.name} | {figure.published:g} | {figure.ours:.{digits}f} | {miss:+.{digits}f} | {held} |"
    )


def main() -> int:
    lines, missed = [OPENING], 0
    for chapter, tables in CHAPTERS.items():
        lines.append(f"## {chapter}\n")
        for table in tables:
            title, _, text = (inspect.getdoc(table) or "").partition("\n\n")
            print(title, file=sys.stderr)
            with threadpool_limits(1):
                figures = list(table())
            missed += sum(not figure.holds for figure in figures)
            header = f"| | {REFERENCES.get(table, 'Published')} | Ours | Difference | Tolerance |"
            lines += [
                f"### {title.rstrip('.')}\n",
                *[f"{text}\n"] * bool(text),
                header,
                "|---|--:|--:|--:|---|",
            ]
            lines += [*map(_row, figures), ""]
    (Path(__file__).parents[1] / "docs/explanation/validation.md").write_text(
        "\n".join(lines), encoding="utf-8"
    )
    return min(missed, 1)


sys.exit(main())
