"""Sign a record from its page. Each signature makes a PDF that is stored whole, and never changes."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from io import BytesIO
from pathlib import Path

from pypdf import PdfReader, PdfWriter

from slabwatch.config.site import Site
from slabwatch.dashboards.record.sheet import Record
from slabwatch.files import write_bytes
from slabwatch.ingest.intake import described_as
from slabwatch.languages import named, shown, text
from slabwatch.languages.reasons import Refusal
from slabwatch.store.changes import SIGNATURES, Change, log_changes, read_changes
from slabwatch.store.folder import SiteFolder
from slabwatch.store.records import look_up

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
    earlier = [one for one in signatures(folder) if one.key == [number]]
    if any(one.new == signer for one in earlier):
        return
    for language in site.languages if not earlier else ():
        write_bytes(_kept(folder, number, language), record(language))
    own = [*earlier, Change(who, SIGNATURES, [number], None, signer)]
    for language in site.languages:
        write_bytes(_kept(folder, number, language, len(own)), _with_signatures(folder, site, own, language))
    log_changes(folder, own[-1])


def written_record(folder: SiteFolder, name: str, number: str, language: str) -> bytes:
    """Return the record whose files start with `name`, if it still has the number that was seen."""
    path = folder.inside(f"reports/{name}.{language[:2]}.pdf")
    content = path.read_bytes() if path.exists() else b""
    if not content or getattr(PdfReader(BytesIO(content)).metadata, "subject", None) != number:
        raise Refusal("record_changed")
    return content


def signatures(folder: SiteFolder) -> list[Change]:
    return [change for change in read_changes(folder) if change.file == SIGNATURES]


def numbered(folder: SiteFolder) -> list[tuple[int, Change]]:
    """Return each signature, with how many its record had once it was given."""
    counts, found = Counter[str](), []
    for one in signatures(folder):
        counts[one.key[0]] += 1
        found.append((counts[one.key[0]], one))
    return found


def signed_record(folder: SiteFolder, number: str, language: str, count: int | None = None) -> bytes | None:
    """Return a record with its first `count` signatures, by default all of them."""
    if not (own := [one for one in signatures(folder) if one.key == [number]][:count]):
        return None
    if (path := _kept(folder, number, language, len(own))).exists():
        return path.read_bytes()
    # An older release kept only the pages before the signatures. Its description has the time zone.
    site = described_as(folder, next((basis.description_sha256 for basis in look_up(folder, number)), ""))
    content = _with_signatures(folder, site, own, language)
    with suppress(OSError):
        write_bytes(path, content)
    return content


def _with_signatures(folder: SiteFolder, site: Site, own: list[Change], language: str) -> bytes:
    number, label = own[0].key[0], f" · {text('simulated', language)}" * site.is_simulated
    pdf = Record(language, text("record/number", language, number=number) + label, repr(own))
    writer = PdfWriter(clone_from=_kept(folder, number, language))
    pdf.pages_before = len(writer.pages)
    pdf.para(pdf.say("record/signatures"), 16, "B", 3)
    pdf.para(pdf.say("record/signed_how", number=number), space_mm=4)
    for one in own:
        pdf.para(f"{pdf.say('signer/' + one.new['role'])}: {one.new['name']}", 11, "B")
        time = f"{shown(site.local(one.moment), language)} ({site.timezone})"
        pdf.para(pdf.say("record/signed", time=time, who=named("who", one.who)), space_mm=4)
    writer.append(BytesIO(pdf.finished()))
    writer.write(content := BytesIO())
    return content.getvalue()


def _kept(folder: SiteFolder, number: str, language: str, count: int = 0) -> Path:
    return folder.records / f"{number}{f'.signed-{count}' * bool(count)}.{language[:2]}.pdf"
