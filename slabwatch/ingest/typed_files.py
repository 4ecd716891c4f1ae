"""Tell whether what people type into a site has changed since its last run."""

from duckdb import DuckDBPyConnection

from slabwatch.files import sha256_of
from slabwatch.ingest.spots import MAX_BYTES, SPOTS_FILES
from slabwatch.store.folder import SiteFolder
from slabwatch.store.queries import document


def typed_hashes(folder: SiteFolder) -> dict[str, str]:
    """Return the hashes of site.toml and the spot readings, by name."""
    paths = [path for path in folder.path.iterdir() if path.name.casefold() in ("site.toml", *SPOTS_FILES)]
    return {
        path.name: sha256_of(path) for path in paths if path.is_file() and path.stat().st_size <= MAX_BYTES
    }


def is_behind(folder: SiteFolder, results: DuckDBPyConnection) -> bool:
    intake, now = document(results, "intake"), typed_hashes(folder)
    if "typed_sha256" not in intake:  # an older release's run
        return intake.get("description_sha256") != now.get("site.toml")
    return bool(intake["typed_sha256"] != now)
