"""The pages' English texts, a module for each topic. spot_fields.py has the labels of a spot reading.

A blank such as `{count:day|days}` gives the first word if its number is 1, and else the second.
"""

from slabwatch.languages.texts import (
    board,
    firm,
    floors,
    forms,
    loggers,
    signing,
    tables,
    verdicts,
    visits,
    waiting,
    work,
)

TOPICS = (board, firm, floors, forms, loggers, signing, tables, verdicts, visits, waiting, work)


def all_texts() -> dict[str, str]:
    texts: dict[str, str] = {}
    for topic in TOPICS:
        texts |= topic.TEXTS
    return texts
