"""`slabwatch handover` writes the records of a building, or of one of its groups, as one PDF or workbook."""

from argparse import Namespace
from collections.abc import Iterable

from slabwatch.config.base import lookup
from slabwatch.config.reading import load_site
from slabwatch.dashboards.record.handover import handovers
from slabwatch.errors import SlabwatchError, UsageError
from slabwatch.files import write_bytes
from slabwatch.messages import counted
from slabwatch.store.folder import one_site
from slabwatch.verdict.freshness import current_verdicts


def main(args: Namespace) -> int:
    folder = one_site(args.site)
    suffix = args.output.suffix.casefold()
    if suffix not in (".pdf", ".xlsx"):
        raise UsageError("-o takes a file that ends in .pdf or .xlsx.")
    site = load_site(folder.path)
    current = current_verdicts(folder)
    if current.cause:
        raise SlabwatchError(current.cause.text)
    handovers_by_group = handovers(folder, site, current.verdicts)
    if not handovers_by_group:
        raise SlabwatchError(f"{folder.path} has no records to hand over. Describe its floors, and run it.")
    handover = handovers_by_group[_group(args.group, handovers_by_group)]

    language = site.language(args.language)
    if suffix == ".pdf":
        write_bytes(args.output, handover.pdf(language))
    else:
        write_bytes(args.output, handover.workbook(language))
    handover.register()
    areas = counted(len(handover.records), "area|areas")
    print(f"Record {handover.basis.number}, of {areas}: {args.output}")
    return 0


def _group(typed: str | None, groups: Iterable[str]) -> str:
    """Return the group that --group names, or the empty name, which stands for the whole building."""
    if not typed:
        return ""
    try:
        return lookup(typed, [group for group in groups if group], "group")
    except ValueError as error:
        raise UsageError(f"--group: {error}") from None
