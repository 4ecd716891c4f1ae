"""Find the path in exports/ where an uploaded file belongs. Its sender's name for it is never trusted."""

import re
import time
from collections.abc import Collection, Mapping
from pathlib import Path, PurePosixPath

from slabwatch.config.instruments import Source
from slabwatch.files import sha256_of
from slabwatch.ingest.storing import matches
from slabwatch.languages.reasons import Refusal
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles

MAX_NAME_LENGTH = 100  # characters


def safe_name(sent_name: str) -> str:
    """Return a file's name without its folders and odd signs. A long one keeps its end, and so its type."""
    without_folders = re.split(r"[/\\]", sent_name)[-1]
    plain = re.sub(r"[^\w. -]", "_", without_folders)
    return plain[-MAX_NAME_LENGTH:].strip(". ") or "upload"


def patterns_of_others(sources: Mapping[str, Source], source: str) -> list[str]:
    """Return the patterns by which all sources but one find their files."""
    patterns = []
    for name, other in sources.items():
        if name != source:
            patterns += other.files
    return patterns


def target_for(
    folder: SiteFolder, sources: Mapping[str, Source], source: str, name: str, taken: Collection[Path] = ()
) -> Path:
    """Return a path in exports/ that this source alone reads.

    A file that is there is replaced only if the store has kept it.

    Args:
        folder: The site's.
        sources: All of the site's sources, by name.
        source: The one that the file belongs to.
        name: The file's name, as it was sent.
        taken: The paths that other files of the same upload are to get.
    """
    sent = PurePosixPath(safe_name(name))
    other_patterns = patterns_of_others(sources, source)
    kept_hashes = {file.sha256 for file in KeptFiles(folder).entries}
    unique_mark = f"{time.strftime('%Y%m%d-%H%M%S')}-{len(taken)}"
    for pattern in sources[source].files:
        for relative in _candidates(pattern, sent, unique_mark):
            if not _is_inside_exports(relative) or not matches(relative, [pattern]):
                continue
            path = folder.inside(relative)
            if path in taken or matches(relative, other_patterns):
                continue
            if not path.exists() or sha256_of(path) in kept_hashes:
                return path
    raise Refusal("file/no_name", source=source)


def _candidates(pattern: str, sent: PurePosixPath, unique_mark: str) -> list[str]:
    """Return paths that may fit a pattern, the nearest to the sent name first.

    For "exports/log-*.csv" and "a.txt", they end in "a.txt", "log-a.csv" and "log-a-<unique mark>.csv".
    """
    shape = PurePosixPath(pattern.replace("**/", ""))
    suffix = sent.suffix if shape.name == "*" else ""
    names = [sent.name]
    for filling in (f"{sent.stem}{suffix}", f"{sent.stem}-{unique_mark}{suffix}"):
        names.append(shape.name.replace("*", filling, 1).replace("*", ""))
    return [str(shape.parent / name) for name in names]


def _is_inside_exports(relative: str) -> bool:
    """Tell whether a path lies under exports/, and has no wildcard left in it."""
    return bool(re.fullmatch(r"exports/[^*?\[]+", relative)) and ".." not in relative.split("/")
