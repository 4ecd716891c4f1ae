"""Write a large simulated site: lines of two slab probes and five ground sensors, read hourly."""

import subprocess
import sys
from pathlib import Path

DESCRIPTION = """
name = "Large (simulated)"
timezone = "UTC"
building = { length_m = 60, width_m = 14 }
foundation = { soil = "till", plinth = { thickness_mm = 250, depth_mm = 900, conductivity = 0.08 } }
sources.logger.files = "exports/*.csv"

[zones.floor]
cast = 2015-01-01
coated = 2015-06-01
layers = [{ material = "concrete", thickness_mm = 100 }, { material = "eps", thickness_mm = 150 }]

[points]
room = { source = "logger", air = "indoor", temperature = "room_T", rh = "room_RH" }
outdoors = { source = "logger", air = "outdoor", temperature = "outdoors_T", rh = "outdoors_RH" }
"""
DEPTHS_MM = (20, 40, 250, 400, 550, 700, 1000)


def write_site(folder: Path, channels: int, years: int) -> None:
    """Write it in a process of its own, so that its memory does not count."""
    subprocess.run([sys.executable, "-m", "benchmarks.sites", folder, str(channels), str(years)], check=True)


def _write(folder: Path, channels: int, years: int) -> None:
    import numpy as np
    import pandas as pd

    from slabwatch.config.reading import load_site
    from slabwatch.demo.recipe import Recipe
    from slabwatch.demo.truth import simulate_site

    text, count = DESCRIPTION, 4
    for line, depth_mm in ((line, depth_mm) for line in range(channels) for depth_mm in DEPTHS_MM):
        if count < channels:
            name, probe = f"p{line}_{depth_mm}", depth_mm < 100 and count + 2 <= channels
            text += f'{name} = {{ source = "logger", zone = "floor", depth_mm = {depth_mm}'
            text += f", edge_distance_m = {(line + 1) / 2}"
            text += f', temperature = "{name}_T"' + f', rh = "{name}_RH"' * probe + " }\n"
            count += 1 + probe
    (folder / "exports").mkdir(parents=True)
    (folder / "site.toml").write_text(text)
    site, random = load_site(folder), np.random.default_rng(1)
    plan = {
        "first": "2015-01-01",
        "last": f"{2015 + years}-01-10",
        "seed": 1,
        "room": [["2015-01-01", 21, 2]],
        "loggers": {},
    }
    signals = simulate_site(
        site,
        Recipe.model_validate(plan | {"truth": {"soil: conductivity": 1.9, "concrete: permeability": 1.3}}),
    )
    columns = {getattr(site.points[name], quantity): series for (name, quantity), series in signals.items()}
    table = pd.DataFrame({column: series for column, series in columns.items() if column}).loc["2015":]
    table = (table + random.normal(0, 0.05, table.shape)).round(2)
    table.to_csv(folder / "exports" / "logger.csv", index_label="time")


if __name__ == "__main__":
    _write(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
