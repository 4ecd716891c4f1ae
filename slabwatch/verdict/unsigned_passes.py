"""Tell which areas have passed, and have no signature on that pass.

An area can pass more than once: it may get wet again, or its readings may grow too old. A signed record
covers the pass that it showed, and no later one.
"""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

from slabwatch.languages.reasons import MAY_COAT, tone
from slabwatch.store.basis import HANDED_OVER, Basis
from slabwatch.store.folder import SiteFolder
from slabwatch.store.records import registered_after
from slabwatch.store.signatures import Signature
from slabwatch.verdict.rules.evidence import SPOT_VALIDITY
from slabwatch.verdict.rules.kept_evidence import KeptEvidence, read_evidence
from slabwatch.verdict.signed_records import PublishedVerdict, SignedRecord, readings_id

PASSED_TONES = ("ready", "released")  # a "ready" that no spot reading confirms has another tone


class _SignedPass(NamedTuple):
    basis: Basis  # of the area's record
    signature: Signature  # when it was given, the record was the present one


def has_passed(verdict: PublishedVerdict) -> bool:
    """Tell whether an area may be coated now. A replay tells only of the past."""
    return tone(verdict) in PASSED_TONES and not verdict.get("replay")


def unsigned_zones(
    folder: SiteFolder, verdicts: Sequence[PublishedVerdict], signed: Sequence[SignedRecord]
) -> list[str]:
    """Return the zones that have passed, and whose present pass no signed record or hand-over shows."""
    passed = [verdict for verdict in verdicts if has_passed(verdict)]
    signed_passes = _last_signed_passes(signed)
    covered = set()
    to_trace = []
    for verdict in passed:
        signed_pass = signed_passes.get(verdict["zone"])
        if not signed_pass:
            continue
        if _rests_on_the_same(signed_pass.basis, verdict):
            covered.add(verdict["zone"])
        elif _age_days(signed_pass.basis, verdict) <= SPOT_VALIDITY.days:
            to_trace.append(verdict)

    if to_trace:
        first_number = min(signed_passes[verdict["zone"]].signature.ledger_number for verdict in to_trace)
        later_records = registered_after(folder, first_number)
        evidence = read_evidence(folder)
        for verdict in to_trace:
            signed_pass = signed_passes[verdict["zone"]]
            names = {verdict["zone"], signed_pass.basis.zone}  # it may have been renamed
            if _has_failed_since(signed_pass.signature, names, later_records):
                continue
            as_of = datetime.fromisoformat(verdict["as_of"]).replace(tzinfo=None)
            if not _has_been_wet_since(signed_pass.signature, names, evidence, as_of):
                covered.add(verdict["zone"])
    return [verdict["zone"] for verdict in passed if verdict["zone"] not in covered]


def _last_signed_passes(signed: Sequence[SignedRecord]) -> dict[str, _SignedPass]:
    """Return, by zone, the last signature that stands on a record that showed it as passed."""
    by_zone: dict[str, _SignedPass] = {}
    for record in signed:
        if record.is_withdrawn:
            continue
        signature = record.standing_signatures[-1]
        for area in record.areas:
            if area.basis.shown_tone not in PASSED_TONES or area.basis.replay:
                continue
            known = by_zone.get(area.name)
            if not known or known.signature.ledger_number < signature.ledger_number:
                by_zone[area.name] = _SignedPass(area.basis, signature)
    return by_zone


def _rests_on_the_same(basis: Basis, verdict: PublishedVerdict) -> bool:
    """Tell whether a record is the present one, or has the very readings by which the area passes now."""
    if basis.number == verdict.get("record"):
        return True
    return basis.status == verdict["status"] == "ready" and basis.readings_id == readings_id(verdict)


def _age_days(basis: Basis, verdict: PublishedVerdict) -> int:
    today = date.fromisoformat(verdict["as_of_local"][:10])
    return (today - date.fromisoformat(basis.day)).days


def _has_failed_since(signature: Signature, names: set[str], later_records: Mapping[int, Basis]) -> bool:
    """Tell whether some run since a signature has not let the area be coated."""
    for ledger_number, basis in later_records.items():
        if ledger_number < signature.ledger_number or basis.zone not in names or basis.replay:
            continue
        if basis.status not in (*MAY_COAT, "coated", HANDED_OVER):
            return True
    return False


def _has_been_wet_since(signature: Signature, names: set[str], evidence: KeptEvidence, now: datetime) -> bool:
    """Tell whether the area has been wet since a signature. One run may learn of that and of the new pass."""
    for name in names:
        if any(place.time > signature.moment for place in evidence.places_in(name)):
            return True
        if any(signature.moment < wetting.date <= now for wetting in evidence.wettings_in(name)):
            return True
    return False
