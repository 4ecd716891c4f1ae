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
from slabwatch.store.changes import LoggedChange, signatures
from slabwatch.store.folder import SiteFolder
from slabwatch.store.records import look_up, made_with
from slabwatch.verdict.freshness import current_verdicts

PublishedVerdict = Mapping[str, Any]


@dataclass(frozen=True)
class SignedRecord:
    number: str
    basis: Basis
    signatures: list[LoggedChange]
    is_overtaken: bool  # a status that it gives is no longer true
    remark: Words | None  # on what has happened since

    @property
    def title(self) -> Words:
        day = date.fromisoformat(self.basis.day)
        if self.basis.status != HANDED_OVER:
            return words("signed/zone", zone=self.basis.zone, day=day)
        return words("signed/handover", part=group_words(self.basis.zone), day=day)


def readings_id(verdict: PublishedVerdict) -> str:
    """Return an id that changes with the readings that a verdict lists, and with its limits."""
    figures = [(row["name"]["en"], row["rh"], row["temperature"]) for row in verdict["readings"]]
    return short_hash(figures, verdict.get("limits", {}).get("en"))


def signed_records(folder: SiteFolder) -> list[SignedRecord]:
    """Return the site's signed records, with the one that was signed last first."""
    signatures_by_number: dict[str, list[LoggedChange]] = {}
    for signature in signatures(folder):
        number = signature.key[0]
        earlier = signatures_by_number.pop(number, [])  # so that the record moves to the end
        signatures_by_number[number] = [*earlier, signature]
    if not signatures_by_number:
        return []

    verdicts = _verdicts_by_any_name(folder)
    records = []
    for number in reversed(signatures_by_number):
        basis = _basis_of(folder, number)
        if basis is None:
            continue
        parts = _zones_records(folder, basis, verdicts)
        overtaken = [part for part in parts if not _still_holds(part, verdicts.get(part.zone))]
        if overtaken:
            remark: Words | None = _overtaken_words(overtaken, verdicts)
        else:
            remark = _later_readings_words(parts, verdicts)
        record = SignedRecord(
            number, basis, signatures_by_number[number], is_overtaken=bool(overtaken), remark=remark
        )
        records.append(record)
    return records


def _basis_of(folder: SiteFolder, number: str) -> Basis | None:
    """Return what the record with some number was made from, if the store knows it."""
    matches = look_up(folder, number)
    if not matches:
        return None
    return matches[0]


def _verdicts_by_any_name(folder: SiteFolder) -> dict[str, PublishedVerdict]:
    """Return each zone's present verdict, under its former names too."""
    verdicts: dict[str, PublishedVerdict] = {}
    with suppress(SlabwatchError):  # the run tells what is wrong
        verdicts = {verdict["zone"]: verdict for verdict in current_verdicts(folder).verdicts}
        present_names = load_site(folder.path).zone_names
        verdicts |= {name: verdicts[zone] for name, zone in present_names.items() if zone in verdicts}
    return verdicts


def _zones_records(folder: SiteFolder, basis: Basis, verdicts: Mapping[str, PublishedVerdict]) -> list[Basis]:
    """Return the zones' records that a signed record is made of. Only a hand-over has more than one."""
    if basis.status != HANDED_OVER:
        return [basis]
    if basis.parts:
        parts = [_basis_of(folder, number) for number in basis.parts]
        return [part for part in parts if part is not None]
    # A hand-over from before format 4 does not name its records, but they were made from the same files.
    by_zone = {}
    for part in made_with(folder, basis):
        verdict = verdicts.get(part.zone)
        if verdict and basis.zone in (verdict["site"], *verdict["groups"]):
            by_zone[part.zone] = part
    return list(by_zone.values())


def _still_holds(signed: Basis, verdict: PublishedVerdict | None) -> bool:
    """Tell whether a zone's record is still true. Coating a floor that it passed does not overtake it."""
    if verdict is None:
        return False
    if verdict["status"] != "coated":
        is_no_longer_confirmed = signed.confirmed and not verdict["confirmed"]
        return verdict["status"] == signed.status and not is_no_longer_confirmed
    if signed.status in MAY_COAT:
        return tone(verdict) == "coated"
    if signed.tone:
        return tone(verdict) == signed.tone
    return tone(verdict) == signed.status


def _overtaken_words(overtaken: Sequence[Basis], verdicts: Mapping[str, PublishedVerdict]) -> Words:
    """Say what has become of one overtaken zone, and count the others. A zone that had passed comes first."""
    had_passed = [part for part in overtaken if part.status in MAY_COAT]
    zone = overtaken[0].zone
    if had_passed:
        zone = had_passed[0].zone

    verdict = verdicts.get(zone)
    if verdict is None:
        now = words("signed/no_verdict", zone=zone)
    elif verdict["status"] in MAY_COAT:  # only the verdict's own card may say so, since it lapses
        now = words("signed/newer", zone=verdict["zone"])
    else:
        now = words("signed/now", zone=verdict["zone"], status=words(f"status/{tone(verdict)}"))
    other_count = len(overtaken) - 1
    if other_count:
        return words("signed/overtaken", now=now, more=words("signed/more", count=other_count))
    return words("signed/overtaken", now=now, more="")


def _later_readings_words(parts: Sequence[Basis], verdicts: Mapping[str, PublishedVerdict]) -> Words | None:
    """Say so if a zone has the status that was signed, but by other readings than the record lists."""
    for part in parts:
        verdict = verdicts[part.zone]
        if part.status == verdict["status"] and part.readings_id and part.readings_id != readings_id(verdict):
            return words("signed/later_readings")
    return None
