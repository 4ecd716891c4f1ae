"""`slabwatch learn` prints what a site's readings have shown of its mixes, for another site.toml."""

from argparse import Namespace
from typing import Any

from slabwatch.editing.description import as_toml
from slabwatch.errors import SlabwatchError
from slabwatch.store.folder import one_site
from slabwatch.store.queries import read_document


def main(args: Namespace) -> int:
    folder = one_site(args.site)
    run = read_document(folder, "run")
    mixes = read_document(folder, "forecasts").get("mixes", [])
    if not mixes:
        raise SlabwatchError(f"{folder.path} has too few readings to tell of any mix. Add some, and run it.")
    origin = f"{run['name']}, {run['as_of'][:10]}"
    if run["simulated"]:
        origin += ", simulated"
    materials: dict[str, Any] = {}
    for mix in mixes:
        name = mix["name"]
        if name in materials:
            name += f"-{len(materials) + 1}"
        materials[name] = _material(mix, origin)
    print(as_toml({"materials": materials}), end="")
    return 0


def _material(mix: dict[str, Any], origin: str) -> dict[str, Any]:
    """Return a fitted mix as a table of `[materials]`. `origin` names the site and the day."""
    material: dict[str, Any] = {"kind": "screed" if mix["is_screed"] else "concrete"}
    water_cement_ratio, cement = mix["mix"] or (None, None)
    if water_cement_ratio:
        material["water_cement_ratio"] = water_cement_ratio
    if cement:
        material["cement"] = cement
    material["origin"] = {"learned": origin}
    material["learned"] = [finding | {"weights": dict(finding["weights"])} for finding in mix["findings"]]
    return material
