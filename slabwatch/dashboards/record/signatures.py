"""Sign a record from its page. Each signature makes a PDF that is stored whole, and never changes.

The store keeps a PDF under its record's number, its count of signatures and its language.
"""

from collections.abc import Callable
from contextlib import suppress
from io import BytesIO

from pypdf import PdfWriter

from slabwatch.config.site import Site
from slabwatch.dashboards.record.sheet import RecordPdf
from slabwatch.errors import SlabwatchError
from slabwatch.ingest.intake import described_as
from slabwatch.languages import named, shown, text
from slabwatch.store.changes import SIGNATURES, LoggedChange, log_changes, signatures
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import acting
from slabwatch.store.records import basis_entries, document_key, keep_document, kept_document, look_up
from slabwatch.store.spares import keep_spare

ROLES = ("measurer", "manager", "inspector")


def sign(
    folder: SiteFolder,
    site: Site,
    number: str,
    unsigned_pdf: Callable[[str], bytes],
    signer: dict[str, str],
    who: str,
) -> None:
    """Sign a record in all of the site's languages. Signing twice in one role changes nothing.

    Args:
        folder: The site's folder.
        site: Its description.
        number: The record's number.
        unsigned_pdf: Gives the record in a language. It is called only for the first signature.
        signer: The `name` and the `role` of the person who signs.
        who: The name of the token that the request came with.
    """
    earlier = _signatures_of(folder, number)
    if any(signature.new == signer for signature in earlier):
        return
    new_signature = LoggedChange(who, SIGNATURES, [number], None, signer)
    all_signatures = [*earlier, new_signature]
    documents = {}
    for language in site.languages:
        unsigned_key = document_key(number, 0, language)
        unsigned = kept_document(folder, unsigned_key)
        if unsigned is None:
            unsigned = unsigned_pdf(language)
            documents[unsigned_key] = unsigned
        signed_key = document_key(number, len(all_signatures), language)
        documents[signed_key] = _with_signatures(unsigned, site, all_signatures, language)
    with acting(folder) as act:
        for key, content in documents.items():
            keep_document(act, folder, key, content)
        log_changes(act, new_signature)
    keep_spare(folder, [*basis_entries(folder, number), *act.added])


def signed_record(folder: SiteFolder, number: str, language: str, count: int | None = None) -> bytes | None:
    """Return a record with its first `count` signatures, by default all of them, or None if it has none."""
    wanted_signatures = _signatures_of(folder, number)[:count]
    if not wanted_signatures:
        return None
    key = document_key(number, len(wanted_signatures), language)
    content = kept_document(folder, key)
    if content:
        return content

    # An older release kept only the pages before the signatures. The record's description has the time zone.
    unsigned = kept_document(folder, document_key(number, 0, language))
    if not unsigned:
        return None
    bases = look_up(folder, number)
    site = described_as(folder, bases[0].description_sha256 if bases else "")
    content = _with_signatures(unsigned, site, wanted_signatures, language)
    with suppress(OSError, SlabwatchError), acting(folder, is_marked=False) as act:
        keep_document(act, folder, key, content)
    return content


def _signatures_of(folder: SiteFolder, number: str) -> list[LoggedChange]:
    return [signature for signature in signatures(folder) if signature.key == [number]]


def _with_signatures(
    unsigned: bytes, site: Site, record_signatures: list[LoggedChange], language: str
) -> bytes:
    """Return a record with a last page that lists its signatures."""
    number = record_signatures[0].key[0]
    footnote = text("record/number", language, number=number)
    if site.is_simulated:
        footnote += f" · {text('simulated', language)}"
    pdf = RecordPdf(language, footnote, users_text=repr(record_signatures))
    writer = PdfWriter(clone_from=BytesIO(unsigned))
    pdf.pages_before = len(writer.pages)
    pdf.para(pdf.say("record/signatures"), size=16, style="B", space_mm=3)
    pdf.para(pdf.say("record/signed_how", number=number), space_mm=4)
    for signature in record_signatures:
        role = pdf.say(f"signer/{signature.new['role']}")
        pdf.para(f"{role}: {signature.new['name']}", size=11, style="B")
        time = f"{shown(site.local(signature.moment), language)} ({site.timezone})"
        pdf.para(pdf.say("record/signed", time=time, who=named("who", signature.who)), space_mm=4)
    writer.append(BytesIO(pdf.finished()))
    content = BytesIO()
    writer.write(content)
    return content.getvalue()
