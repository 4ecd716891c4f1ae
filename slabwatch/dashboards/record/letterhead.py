"""Put the firm, the job and the measurer's conclusion on a record."""

from contextlib import suppress
from io import BytesIO

from slabwatch.config.site import Site
from slabwatch.dashboards.record.sheet import Record
from slabwatch.errors import UsageError
from slabwatch.store.folder import SiteFolder
from slabwatch.store.plans import as_jpeg, read_plan

LOGO_MM = (45, 16)


def letterhead(pdf: Record, folder: SiteFolder, site: Site) -> None:
    with suppress(UsageError):  # a record is sound without its logo
        if site.firm.logo:
            logo = read_plan(folder.inside(site.firm.logo))
            scale = min(LOGO_MM[0] / logo.width, LOGO_MM[1] / logo.height)
            pdf.image(
                BytesIO(as_jpeg(logo)),
                pdf.l_margin + pdf.c_margin,
                w=scale * logo.width,
                h=scale * logo.height,
            )
            pdf.ln(2)
    if site.firm.name:
        pdf.para(", ".join(filter(None, (site.firm.name, site.firm.contact))), space_mm=3)


def job_lines(pdf: Record, site: Site) -> None:
    named = {"customer": site.job.customer, "address": site.job.address, "job_number": site.job.number}
    if parts := [f"{pdf.say(f'field/{key}')}: {value}" for key, value in named.items() if value]:
        pdf.para(". ".join(parts) + ".", space_mm=3)


def conclusion(pdf: Record, site: Site) -> None:
    """Write it with its day, since the readings may have changed after it."""
    if site.job.conclusion:
        pdf.heading("field/conclusion")
        pdf.para(site.job.conclusion)
        if site.job.concluded:
            pdf.para(pdf.say("record/concluded", day=site.job.concluded), 8)
