"""Tell of each signed record whether it still holds. Its PDF never changes, so it cannot say that itself."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from slabwatch.config.reading import load_site
from slabwatch.errors import SlabwatchError
from slabwatch.files import short_hash
from slabwatch.languages import Words, words
from slabwatch.languages.groups import group_words
from slabwatch.languages.reasons import MAY_COAT, tone
from slabwatch.store.basis import HANDED_OVER, Basis
from slabwatch.store.changes import Change, signatures
from slabwatch.store.folder import SiteFolder
from slabwatch.store.records import look_up, made_with
from slabwatch.verdict.freshness import current_verdicts

Told = Mapping[str, Any]  # a verdict, as it is published


@dataclass(frozen=True)
class SignedRecord:
    number: str
    basis: Basis
    signatures: list[Change]
    is_overtaken: bool  # a status that it gives is no longer true
    remark: Words | None  # on what has happened since

    @property
    def title(self) -> Words:
        day = date.fromisoformat(self.basis.day)
        if self.basis.status != HANDED_OVER:
            return words("signed/zone", zone=self.basis.zone, day=day)
        return words("signed/handover", part=group_words(self.basis.zone), day=day)


def readings_id(verdict: Told) -> str:
    """Return an id that changes with the readings that a verdict lists, and with its limits."""
    figures = [(row["name"]["en"], row["rh"], row["temperature"]) for row in verdict["readings"]]
    return short_hash(figures, verdict.get("limits", {}).get("en"))


def signed_records(folder: SiteFolder) -> list[SignedRecord]:
    """Return the site's signed records, with the one that was signed last first."""
    by_number: dict[str, list[Change]] = {}
    for signature in signatures(folder):
        number = signature.key[0]
        by_number[number] = [*by_number.pop(number, []), signature]
    verdicts, records = _by_any_name(folder) if by_number else {}, []
    for number, given in reversed(by_number.items()):
        for basis in look_up(folder, number)[:1]:
            records.append(
                SignedRecord(number, basis, given, *_since(_parts(folder, basis, verdicts), verdicts))
            )
    return records


def _by_any_name(folder: SiteFolder) -> dict[str, Told]:
    """Return each zone's present verdict, under its former names too."""
    verdicts: dict[str, Told] = {}
    with suppress(SlabwatchError):  # the run tells what is wrong
        verdicts = {verdict["zone"]: verdict for verdict in current_verdicts(folder).verdicts}
        names = load_site(folder.path).zone_names
        verdicts |= {name: verdicts[zone] for name, zone in names.items() if zone in verdicts}
    return verdicts


def _parts(folder: SiteFolder, basis: Basis, verdicts: Mapping[str, Told]) -> list[Basis]:
    """Return the bases of the zones' records that a signed record is made of."""
    if basis.status != HANDED_OVER:
        return [basis]
    if basis.parts:
        return [part for number in basis.parts for part in look_up(folder, number)[:1]]
    # A hand-over from before format 4 does not name its records, but they were made from the same files.
    zones = {
        name for name, verdict in verdicts.items() if basis.zone in (verdict["site"], *verdict["groups"])
    }
    return list({part.zone: part for part in made_with(folder, basis) if part.zone in zones}.values())


def _since(parts: Sequence[Basis], verdicts: Mapping[str, Told]) -> tuple[bool, Words | None]:
    """Tell whether some zones' records have been overtaken, and say how."""
    changed = [part for part in parts if not _holds(part, verdicts.get(part.zone))]
    if changed:
        first = min(changed, key=lambda part: part.status not in MAY_COAT)
        return True, _overtaken(first.zone, verdicts.get(first.zone), len(changed) - 1)
    unchanged = [part for part in parts if part.status == verdicts[part.zone]["status"]]
    if any(part.readings_id not in ("", readings_id(verdicts[part.zone])) for part in unchanged):
        return False, words("signed/later_readings")
    return False, None


def _overtaken(zone: str, verdict: Told | None, other_count: int) -> Words:
    if verdict is None:
        now = words("signed/no_verdict", zone=zone)
    elif verdict["status"] in MAY_COAT:  # only the verdict's own card may say so, since it lapses
        now = words("signed/newer", zone=verdict["zone"])
    else:
        now = words("signed/now", zone=verdict["zone"], status=words(f"status/{tone(verdict)}"))
    return words(
        "signed/overtaken", now=now, more=words("signed/more", count=other_count) if other_count else ""
    )


def _holds(signed: Basis, verdict: Told | None) -> bool:
    """A floor that has been coated while it was ready or released has not overtaken its record."""
    if verdict is None:
        return False
    if verdict["status"] == "coated":
        return tone(verdict) == ("coated" if signed.status in MAY_COAT else signed.tone or signed.status)
    return bool(verdict["status"] == signed.status and verdict["confirmed"] >= signed.confirmed)
