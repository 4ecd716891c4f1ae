"""List what a site needs from its measurer, and why."""

import time
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from slabwatch.languages import TEXTS, Words, in_all_languages, words
from slabwatch.languages.reasons import LIKELY, Reason, rounded_chance
from slabwatch.notices.outbox import PATIENCE_S, Outbox
from slabwatch.store.basis import HANDED_OVER
from slabwatch.store.changes import signatures
from slabwatch.store.folder import SiteFolder
from slabwatch.store.records import look_up
from slabwatch.verdict.rules.boreholes import FRESH

Told = Mapping[str, Any]  # a verdict, as it is published
MOST_NAMED = 3
# Each kind, from the most urgent, with the page that it is done on.
PAGES = {
    "mend": "",
    "outdated": "",
    "wet_again": "",
    "sign": "sign",
    "release": "release",
    "visit": "drill?next",
}
PAGES |= {"silent": "", "unsent": "", "deadline": "", "later": "drill?next"}


class Task(NamedTuple):
    kind: str
    words: Words
    day: date = date.min

    @property
    def rank(self) -> tuple[int, date]:
        return list(PAGES).index(self.kind), self.day

    @property
    def page(self) -> str:
        return PAGES[self.kind]


def tasks_of(
    folder: SiteFolder,
    verdicts: Sequence[Told],
    visit: Told | None,
    outbox: Outbox,
    errors: list[str],
    cause: Reason | None,
) -> list[Task]:
    tasks = [Task("mend", words("task/mend", cause=in_all_languages(error))) for error in errors[:1]]
    tasks += [Task("outdated", cause.words)] if cause else _of_verdicts(folder, verdicts)
    for kind in ("wet_again", "silent"):
        if names := [key.removeprefix(f"{kind}: ") for key in outbox.active if key.startswith(f"{kind}: ")]:
            tasks.append(Task(kind, words(f"task/{kind}", names=_listed(names))))
    for one in outbox.set_aside[-MOST_NAMED:]:
        if time.time() - one["refused_s"] < PATIENCE_S:
            said = {language: one["words"].get(language, one["words"]["en"]) for language in TEXTS}
            tasks.append(Task("unsent", words("task/unsent", notice=said, cause=one["cause"])))
    if visit:
        kind = "later" if (day := date.fromisoformat(visit["day"])) > date.today() else "visit"
        tasks.append(Task(kind, words(f"task/{kind}", day=day, names=_listed(visit["zones"])), day))
    return sorted(tasks, key=lambda one: one.rank)


def _of_verdicts(folder: SiteFolder, verdicts: Sequence[Told]) -> Iterator[Task]:
    passed = [
        one
        for one in verdicts
        if (one["status"] == "ready" and one["confirmed"]) or one["status"] == "released"
    ]
    if unsigned := passed and _unsigned(folder, passed):
        yield Task("sign", words("task/sign", names=_listed(unsigned)))
    if releasable := [one["zone"] for one in verdicts if one.get("may_be_released")]:
        yield Task("release", words("task/release", names=_listed(releasable)))
    chances = {
        one["zone"]: own for one in verdicts if (own := (one["forecast"] or {}).get("chance")) is not None
    }
    if late := [one for one in verdicts if chances.get(one["zone"], 1) < LIKELY]:
        first = min(late, key=lambda one: (one["deadline"], chances[one["zone"]]))
        day, percent = date.fromisoformat(first["deadline"]), rounded_chance(first["forecast"]["chance"])
        yield Task(
            "deadline",
            words("task/deadline", zone=first["zone"], day=day, percent=percent, count=len(late)),
            day,
        )


def _unsigned(folder: SiteFolder, passed: Sequence[Told]) -> list[str]:
    """Return the zones that have no signed record of a pass, and are in no recent hand-over."""
    numbers = {signature.key[0] for signature in signatures(folder)}
    bases = [basis for number in numbers for basis in look_up(folder, number)[:1]]
    signed = {one.zone for one in bases if one.status in ("ready", "released")}
    today = passed[0]["as_of_local"][:10]
    handed = {
        one.zone
        for one in bases
        if one.status == HANDED_OVER
        and (date.fromisoformat(today) - date.fromisoformat(one.day)).days <= FRESH.days
    }
    return [
        one["zone"]
        for one in passed
        if one["zone"] not in signed and handed.isdisjoint([one["site"], *one.get("groups", [])])
    ]


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:MOST_NAMED]) + f" (+{len(names) - MOST_NAMED})" * (len(names) > MOST_NAMED)
