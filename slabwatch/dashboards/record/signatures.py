"""Sign a record from its page. Each signature makes a PDF that is stored whole, and never changes."""

from collections.abc import Callable
from contextlib import suppress
from io import BytesIO

from pypdf import PdfReader, PdfWriter
from pypdf.errors import PdfReadError

from slabwatch.config.site import Site
from slabwatch.dashboards.record.sheet import Record
from slabwatch.errors import SlabwatchError
from slabwatch.ingest.intake import described_as
from slabwatch.languages import named, shown, text
from slabwatch.languages.reasons import Refusal
from slabwatch.store.changes import SIGNATURES, Change, log_changes, signatures
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import acting
from slabwatch.store.records import basis_entries, document_key, keep_document, kept_document, look_up
from slabwatch.store.spares import keep_spare
from slabwatch.verdict.freshness import published

ROLES = ("measurer", "manager", "inspector")


def sign(
    folder: SiteFolder,
    site: Site,
    number: str,
    record: Callable[[str], bytes],
    signer: dict[str, str],
    who: str,
) -> None:
    """Sign the record that has a number. `record` gives its PDF in a language."""
    earlier = _signatures_of(folder, number)
    if any(signature.new == signer for signature in earlier):
        return
    given, documents = [*earlier, Change(who, SIGNATURES, [number], None, signer)], {}
    for language in site.languages:
        pages = kept_document(folder, document_key(number, 0, language))
        if pages is None:
            pages = documents[document_key(number, 0, language)] = record(language)
        documents[document_key(number, len(given), language)] = _with_signatures(pages, site, given, language)
    with acting(folder) as act:
        for key, content in documents.items():
            keep_document(act, folder, key, content)
        log_changes(act, given[-1])
    keep_spare(folder, [*basis_entries(folder, number), *act.added])


def written_record(folder: SiteFolder, name: str, number: str, language: str) -> bytes:
    """Return the record whose files start with `name`, if it still has the number that was seen."""
    path = folder.inside(f"reports/{name}.{language[:2]}.pdf")
    content = path.read_bytes() if path.exists() else b""
    if _number_of(content) != number:
        raise Refusal("record_changed")
    return content


def as_offered(folder: SiteFolder, name: str) -> bytes:
    """Return a record in reports/ by its file's name, with its signatures if it has any."""
    content = folder.inside(f"reports/{name}").read_bytes()
    number, language = _number_of(content), name.removesuffix(".pdf")[-2:]
    # Windows lets no run replace a PDF that is open in a reader.
    if number not in {verdict.get("record") for verdict in published(folder)["zones"]}:
        raise Refusal("record_outdated", file=f"reports/{name}")
    return signed_record(folder, number, language) or content


def signed_record(folder: SiteFolder, number: str, language: str, count: int | None = None) -> bytes | None:
    """Return a record with its first `count` signatures, by default all of them."""
    given = _signatures_of(folder, number)[:count]
    if not given:
        return None
    key = document_key(number, len(given), language)
    if content := kept_document(folder, key):
        return content
    # An older release kept only the pages before the signatures. Its description has the time zone.
    if not (pages := kept_document(folder, document_key(number, 0, language))):
        return None
    site = described_as(folder, next((basis.description_sha256 for basis in look_up(folder, number)), ""))
    content = _with_signatures(pages, site, given, language)
    with suppress(OSError, SlabwatchError), acting(folder, is_marked=False) as act:
        keep_document(act, folder, key, content)
    return content


def _signatures_of(folder: SiteFolder, number: str) -> list[Change]:
    return [signature for signature in signatures(folder) if signature.key == [number]]


def _number_of(content: bytes) -> str:
    """Return the number of a record's PDF, or an empty text if the file is not whole."""
    with suppress(PdfReadError):
        if content.rstrip().endswith(b"%%EOF"):
            return getattr(PdfReader(BytesIO(content)).metadata, "subject", None) or ""
    return ""


def _with_signatures(pages: bytes, site: Site, given: list[Change], language: str) -> bytes:
    number = given[0].key[0]
    footnote = text("record/number", language, number=number)
    if site.is_simulated:
        footnote += f" · {text('simulated', language)}"
    pdf = Record(language, footnote, repr(given))
    writer = PdfWriter(clone_from=BytesIO(pages))
    pdf.pages_before = len(writer.pages)
    pdf.para(pdf.say("record/signatures"), 16, "B", 3)
    pdf.para(pdf.say("record/signed_how", number=number), space_mm=4)
    for signature in given:
        pdf.para(f"{pdf.say('signer/' + signature.new['role'])}: {signature.new['name']}", 11, "B")
        time = f"{shown(site.local(signature.moment), language)} ({site.timezone})"
        pdf.para(pdf.say("record/signed", time=time, who=named("who", signature.who)), space_mm=4)
    writer.append(BytesIO(pdf.finished()))
    writer.write(content := BytesIO())
    return content.getvalue()
