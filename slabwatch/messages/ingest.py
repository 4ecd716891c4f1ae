"""The wordings for taking in a site's files, pushed messages and weather."""

from slabwatch.messages.wording import Wording

WORDINGS: dict[str, Wording] = {}
