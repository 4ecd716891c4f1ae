"""Sign a record from its page. The signed PDF is kept as it was, and gets a last page of its signatures."""

from io import BytesIO
from pathlib import Path

from pypdf import PdfReader, PdfWriter

from slabwatch.config.site import Site
from slabwatch.dashboards.record.sheet import Record
from slabwatch.files import write_bytes
from slabwatch.languages import TEXTS, named, text
from slabwatch.languages.reasons import Refusal
from slabwatch.store.changes import Change, log_changes, read_changes
from slabwatch.store.folder import SiteFolder

ROLES = ("measurer", "manager", "inspector")
SIGNATURES = "signatures"  # what the log of changes files them under


def sign(folder: SiteFolder, name: str, number: str, signer: dict[str, str], who: str) -> None:
    """Sign the record whose files start with `name`, if it still has the number that the signer saw."""
    for language in TEXTS:
        if not _kept(folder, number, language).exists():
            path = folder.inside(f"reports/{name}.{language}.pdf")
            content = path.read_bytes() if path.exists() else b""
            if not content or getattr(PdfReader(BytesIO(content)).metadata, "subject", None) != number:
                raise Refusal("record_changed")
            write_bytes(_kept(folder, number, language), content)
    if not any(one.key == [number] and one.new == signer for one in signatures(folder)):
        log_changes(folder, Change(who, SIGNATURES, [number], None, signer))


def signatures(folder: SiteFolder) -> list[Change]:
    return [change for change in read_changes(folder) if change.file == SIGNATURES]


def signed_record(folder: SiteFolder, site: Site, number: str, language: str) -> bytes | None:
    if not (own := [one for one in signatures(folder) if one.key == [number]]):
        return None
    label = f" · {text('simulated', language)}" * site.is_simulated
    pdf = Record(language, text("record/number", language, number=number) + label, repr(own))
    writer = PdfWriter(clone_from=_kept(folder, number, language))
    pdf.pages_before = len(writer.pages)
    pdf.para(pdf.say("record/signatures"), 16, "B", 3)
    pdf.para(pdf.say("record/signed_how", number=number), space_mm=4)
    for one in own:
        pdf.para(f"{pdf.say('signer/' + one.new['role'])}: {one.new['name']}", 11, "B")
        pdf.para(pdf.say("record/signed", time=site.local(one.moment), who=named("who", one.who)), space_mm=4)
    writer.append(BytesIO(pdf.output()))
    writer.write(content := BytesIO())
    return content.getvalue()


def _kept(folder: SiteFolder, number: str, language: str) -> Path:
    return folder.records / f"{number}.{language}.pdf"
