"""Finding saved results, without the imports that loading whole ones takes."""

import json
import re
from pathlib import Path
from typing import Any

from slabwatch.errors import UsageError
from slabwatch.store.folder import SiteFolder


def result_file(folder: SiteFolder, name: str, part: str = "json") -> Path:
    return folder.results / f"{name}.{part}"


def read_summary(folder: SiteFolder, name: str) -> dict[str, Any]:
    """The part of a result that is not tables or fields."""
    folder.stored_format()
    try:
        return dict(json.loads(result_file(folder, name).read_bytes()))
    except (FileNotFoundError, ValueError):
        raise UsageError(
            f"{folder.path} has no {name} yet. Run `slabwatch run {folder.path}` first."
        ) from None


def literal_path(path: Path) -> str:
    """A path that DuckDB will not take for a pattern."""
    return re.sub(r"[*?\[]", r"[\g<0>]", str(path.absolute()))
