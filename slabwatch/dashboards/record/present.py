"""Give the records of a site's last run."""

from contextlib import suppress
from io import BytesIO

from pypdf import PdfReader
from pypdf.errors import PdfReadError

from slabwatch.dashboards.record.signatures import signed_record
from slabwatch.languages.reasons import Refusal
from slabwatch.store.folder import SiteFolder
from slabwatch.verdict.freshness import published


def written_record(folder: SiteFolder, name: str, number: str, language: str) -> bytes:
    """Return the record whose files start with `name`, if it still has the number that was seen."""
    path = folder.inside(f"reports/{name}.{language[:2]}.pdf")
    content = path.read_bytes() if path.exists() else b""
    if _number_of(content) != number:
        raise Refusal("record_changed")
    return content


def as_offered(folder: SiteFolder, file_name: str) -> bytes:
    """Return a record in reports/, such as "record-1-hall.en.pdf", with its signatures if it has any."""
    content = folder.inside(f"reports/{file_name}").read_bytes()
    number = _number_of(content)
    present_numbers = {verdict.get("record") for verdict in published(folder)["zones"]}
    if number not in present_numbers:  # Windows lets no run replace a PDF that is open in a reader
        raise Refusal("record_outdated", file=f"reports/{file_name}")
    language = file_name.removesuffix(".pdf")[-2:]
    signed = signed_record(folder, number, language)
    if signed:
        return signed
    return content


def _number_of(pdf: bytes) -> str:
    """Return a record's number, which is its PDF's subject, or an empty text if the file is not whole."""
    if not pdf.rstrip().endswith(b"%%EOF"):
        return ""
    with suppress(PdfReadError):
        metadata = PdfReader(BytesIO(pdf)).metadata
        if metadata and metadata.subject:
            return metadata.subject
    return ""
