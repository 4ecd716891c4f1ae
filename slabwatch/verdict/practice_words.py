"""Say what a practice changes, for the record. The sentences follow from its keys alone."""

from slabwatch.config.practices import NO_PRACTICE, Practice
from slabwatch.languages import ENGLISH, Words, joined, words


def practice_words(practice: Practice) -> list[Words]:
    def methods(own: tuple[str, ...]) -> Words:
        return joined((words(f"by/{method}") for method in own), words("or"))

    low, high = practice.temperature or (None, None)
    values = {
        **dict(practice),
        **dict(practice.places or ()),
        **dict(practice.repeat or ()),
        "low": low,
        "high": high,
    }
    told = [words("judged_by", practice=practice.title)]
    told.append(
        words("rule/methods", concrete=methods(practice.methods), screed=methods(practice.screed_methods))
    )
    changed = [key for key, value in practice if key != "methods" and value != getattr(NO_PRACTICE, key)]
    return told + [words(f"rule/{key}", **values) for key in changed if f"rule/{key}" in ENGLISH]
