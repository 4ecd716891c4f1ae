"""Say what a practice changes, for the record. The sentences follow from its keys alone."""

from collections.abc import Iterable

from slabwatch.config.practices import NO_PRACTICE, Practice
from slabwatch.languages import ENGLISH, Words, joined, words


def methods_words(methods: Iterable[str]) -> Words:
    """Return some methods of measuring as a choice, such as "a borehole or a sample"."""
    return joined([words(f"by/{method}") for method in methods], words("or"))


def practice_words(practice: Practice) -> list[Words]:
    """Return the practice's name, its methods, and a sentence for each usual rule that it changes."""
    concrete_methods = methods_words(practice.methods)
    screed_methods = methods_words(practice.screed_methods)
    sentences = [
        words("judged_by", practice=practice.title),
        words("rule/methods", concrete=concrete_methods, screed=screed_methods),
    ]
    blanks = _blanks(practice)
    for key, setting in practice:
        is_changed = setting != getattr(NO_PRACTICE, key)
        if is_changed and key != "methods" and f"rule/{key}" in ENGLISH:
            sentences.append(words(f"rule/{key}", **blanks))
    return sentences


def _blanks(practice: Practice) -> dict[str, object]:
    """Return each of a practice's settings by its key, those of its inner tables too."""
    blanks: dict[str, object] = dict(practice)
    if practice.places:
        blanks.update(practice.places)
    if practice.repeat:
        blanks.update(practice.repeat)
    if practice.temperature:
        blanks["low"], blanks["high"] = practice.temperature
    return blanks
