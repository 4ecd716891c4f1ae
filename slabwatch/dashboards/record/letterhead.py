"""Put the firm, the job and the measurer's conclusion on a record."""

from contextlib import suppress
from io import BytesIO
from pathlib import Path

from slabwatch.config.site import Site
from slabwatch.dashboards.record.sheet import RecordPdf
from slabwatch.errors import UsageError
from slabwatch.store.folder import SiteFolder
from slabwatch.store.plans import as_jpeg, read_plan

LOGO_WIDTH_MM = 45
LOGO_HEIGHT_MM = 16


def letterhead(pdf: RecordPdf, folder: SiteFolder, site: Site) -> None:
    """Write the firm's logo, name and contact."""
    firm = site.firm
    if firm.logo:
        with suppress(UsageError):  # a record is sound without its logo
            _logo(pdf, folder.inside(firm.logo))
    if firm.name and firm.contact:
        pdf.para(f"{firm.name}, {firm.contact}", space_mm=3)
    elif firm.name:
        pdf.para(firm.name, space_mm=3)


def _logo(pdf: RecordPdf, path: Path) -> None:
    logo = read_plan(path)
    mm_per_pixel = min(LOGO_WIDTH_MM / logo.width, LOGO_HEIGHT_MM / logo.height)
    left_mm = pdf.l_margin + pdf.c_margin
    pdf.image(BytesIO(as_jpeg(logo)), left_mm, w=mm_per_pixel * logo.width, h=mm_per_pixel * logo.height)
    pdf.ln(2)


def job_lines(pdf: RecordPdf, site: Site) -> None:
    """Write the job's customer, address and number, as far as they are given."""
    by_caption = {
        "field/customer": site.job.customer,
        "field/address": site.job.address,
        "field/job_number": site.job.number,
    }
    sentences = [f"{pdf.say(caption)}: {typed}." for caption, typed in by_caption.items() if typed]
    if sentences:
        pdf.para(" ".join(sentences), space_mm=3)


def conclusion(pdf: RecordPdf, site: Site) -> None:
    """Write the measurer's conclusion with its day, since the readings may have changed after it."""
    if not site.job.conclusion:
        return
    pdf.heading("field/conclusion")
    pdf.para(site.job.conclusion)
    if site.job.concluded:
        pdf.para(pdf.say("record/concluded", day=site.job.concluded), size=8)
