"""`slabwatch handover` writes the records of a building, or of one of its groups, as one PDF or workbook."""

from argparse import Namespace

from slabwatch.config.base import lookup
from slabwatch.config.reading import load_site
from slabwatch.dashboards.record.handover import handovers
from slabwatch.errors import SlabwatchError, UsageError
from slabwatch.files import write_bytes
from slabwatch.store.folder import one_site
from slabwatch.verdict.freshness import current_verdicts


def main(args: Namespace) -> int:
    folder = one_site(args.site)
    if (suffix := args.output.suffix.casefold()) not in (".pdf", ".xlsx"):
        raise UsageError("-o takes a file that ends in .pdf or .xlsx.")
    site, judged = load_site(folder.path), current_verdicts(folder)
    if judged.cause:
        raise SlabwatchError(judged.cause.text)
    if not (found := handovers(folder, site, judged.verdicts)):
        raise SlabwatchError(f"{folder.path} has no records to hand over. Describe its floors, and run it.")
    try:
        handover = found[lookup(args.group, [name for name in found if name], "group") if args.group else ""]
    except ValueError as error:
        raise UsageError(f"--group: {error}") from None
    write_bytes(
        args.output, (handover.pdf if suffix == ".pdf" else handover.workbook)(site.language(args.language))
    )
    handover.register()
    print(f"Record {handover.basis.number}, of {len(handover.records)} areas: {args.output}")
    return 0
