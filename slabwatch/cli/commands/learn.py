"""`slabwatch learn` prints what a site's readings have shown of its mixes, for another site.toml."""

from argparse import Namespace
from typing import Any

from slabwatch.editing.description import as_toml
from slabwatch.errors import SlabwatchError
from slabwatch.store.folder import one_site
from slabwatch.store.queries import read_document


def main(args: Namespace) -> int:
    folder = one_site(args.site)
    run, mixes = read_document(folder, "run"), read_document(folder, "forecasts").get("mixes", [])
    if not mixes:
        raise SlabwatchError(f"{folder.path} has too few readings to tell of any mix. Add some, and run it.")
    materials: dict[str, Any] = {}
    for mix in mixes:
        ratio, cement = mix["mix"] or (None, None)
        name = f"{mix['name']}-{len(materials) + 1}" if mix["name"] in materials else mix["name"]
        described = {
            "kind": "screed" if mix["is_screed"] else "concrete",
            "water_cement_ratio": ratio,
            "cement": cement,
        }
        source = f"{run['name']}, {run['as_of'][:10]}" + ", simulated" * run["simulated"]
        materials[name] = {key: value for key, value in described.items() if value} | {
            "origin": {"learned": source}
        }
        materials[name]["learned"] = [one | {"weights": dict(one["weights"])} for one in mix["findings"]]
    print(as_toml({"materials": materials}), end="")
    return 0
