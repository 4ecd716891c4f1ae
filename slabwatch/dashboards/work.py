"""List what a site needs from its measurer, and why."""

import time
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from slabwatch.dashboards.board import PublishedVerdict, deadline_chance
from slabwatch.languages import TEXTS, Words, in_all_languages, words
from slabwatch.languages.reasons import LIKELY, Reason, rounded_chance
from slabwatch.notices.outbox import PATIENCE_S, Outbox
from slabwatch.store.basis import HANDED_OVER
from slabwatch.store.changes import signatures
from slabwatch.store.folder import SiteFolder
from slabwatch.store.records import look_up
from slabwatch.verdict.rules.boreholes import SPOT_VALIDITY

MOST_NAMED = 3  # zones or sensors in one task, and refused notices of one site
# Each kind of task, from the most urgent, with the page on which it is done. "" is the site's verdict.
TASK_PAGES = {
    "mend": "",
    "outdated": "",
    "wet_again": "",
    "sign": "sign",
    "release": "release",
    "visit": "drill?next",
    "silent": "",
    "unsent": "",
    "deadline": "",
    "later": "drill?next",  # a visit that is not yet due
}


class Task(NamedTuple):
    kind: str
    words: Words
    day: date = date.min  # on which it is due, if it has such a day

    @property
    def rank(self) -> tuple[int, date]:
        return list(TASK_PAGES).index(self.kind), self.day

    @property
    def page(self) -> str:
        return TASK_PAGES[self.kind]


def tasks_of(
    folder: SiteFolder,
    verdicts: Sequence[PublishedVerdict],
    visit: Mapping[str, Any] | None,
    outbox: Outbox,
    errors: list[str],
    cause: Reason | None,
) -> list[Task]:
    """Return a site's tasks, the most urgent first.

    Args:
        folder: The site's folder.
        verdicts: Its verdicts, as they stand now.
        visit: The next visit's `day` and `zones`.
        outbox: The notices that it has raised.
        errors: What went wrong in its last run. Only the first becomes a task.
        cause: Why the verdicts are not current. Nobody should then sign or release by them.
    """
    tasks = []
    if errors:
        tasks.append(Task("mend", words("task/mend", cause=in_all_languages(errors[0]))))
    if cause:
        tasks.append(Task("outdated", cause.words))
    else:
        tasks += _verdict_tasks(folder, verdicts)
    tasks += _notice_tasks(outbox)
    if visit:
        day = date.fromisoformat(visit["day"])
        kind = "later" if day > date.today() else "visit"
        tasks.append(Task(kind, words(f"task/{kind}", day=day, names=_first_few(visit["zones"])), day))
    return sorted(tasks, key=lambda task: task.rank)


def _notice_tasks(outbox: Outbox) -> Iterator[Task]:
    """Yield a task for the warnings that still hold, and for each notice that was refused lately."""
    for kind in ("wet_again", "silent"):
        prefix = f"{kind}: "
        names = [key.removeprefix(prefix) for key in outbox.active if key.startswith(prefix)]
        if names:
            yield Task(kind, words(f"task/{kind}", names=_first_few(names)))
    for refused in outbox.set_aside[-MOST_NAMED:]:
        if time.time() - refused["refused_s"] < PATIENCE_S:
            # An older release's notice may have only its English.
            notice = dict.fromkeys(TEXTS, refused["words"]["en"]) | refused["words"]
            yield Task("unsent", words("task/unsent", notice=notice, cause=refused["cause"]))


def _verdict_tasks(folder: SiteFolder, verdicts: Sequence[PublishedVerdict]) -> Iterator[Task]:
    unsigned = _unsigned_zones(folder, list(filter(_has_passed, verdicts)))
    if unsigned:
        yield Task("sign", words("task/sign", names=_first_few(unsigned)))

    releasable = [verdict["zone"] for verdict in verdicts if verdict.get("may_be_released")]
    if releasable:
        yield Task("release", words("task/release", names=_first_few(releasable)))

    at_risk = list(filter(_may_miss_deadline, verdicts))
    if at_risk:
        first = min(at_risk, key=lambda verdict: (verdict["deadline"], deadline_chance(verdict)))
        day = date.fromisoformat(first["deadline"])
        percent = rounded_chance(first["forecast"]["chance"])
        sentence = words("task/deadline", zone=first["zone"], day=day, percent=percent, count=len(at_risk))
        yield Task("deadline", sentence, day)


def _has_passed(verdict: PublishedVerdict) -> bool:
    if verdict["status"] == "ready":
        return verdict["confirmed"]
    return verdict["status"] == "released"


def _may_miss_deadline(verdict: PublishedVerdict) -> bool:
    chance = deadline_chance(verdict)
    return chance is not None and chance < LIKELY


def _unsigned_zones(folder: SiteFolder, passed: Sequence[PublishedVerdict]) -> list[str]:
    """Return the zones that have no signed record of a pass, and are in no recent hand-over."""
    if not passed:
        return []
    today = date.fromisoformat(passed[0]["as_of_local"][:10])
    signed_zones = set()
    handed_over = set()  # groups, or the site's name for the whole building
    for number in {signature.key[0] for signature in signatures(folder)}:
        bases = look_up(folder, number)
        if not bases:
            continue
        basis = bases[0]
        if basis.status in ("ready", "released"):
            signed_zones.add(basis.zone)
        elif (
            basis.status == HANDED_OVER and (today - date.fromisoformat(basis.day)).days <= SPOT_VALIDITY.days
        ):
            handed_over.add(basis.zone)

    unsigned = []
    for verdict in passed:
        belongs_to = [verdict["site"], *verdict.get("groups", [])]
        if verdict["zone"] not in signed_zones and handed_over.isdisjoint(belongs_to):
            unsigned.append(verdict["zone"])
    return unsigned


def _first_few(names: Sequence[str]) -> str:
    """Return a list such as "A1, A2, A3 (+5)"."""
    listed = ", ".join(names[:MOST_NAMED])
    if len(names) > MOST_NAMED:
        return f"{listed} (+{len(names) - MOST_NAMED})"
    return listed
