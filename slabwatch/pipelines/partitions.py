"""Each site is a partition, named after its folder."""

import re
from urllib.parse import unquote

import dagster as dg

SITES = dg.DynamicPartitionsDefinition(name="sites")


def partition_key(folder_name: str) -> str:
    """Write the few signs that Dagster refuses in a key as they are in a URL."""
    return re.sub(r"[%|\x00-\x1f]|\.(?=\.\.)", lambda sign: f"%{ord(sign[0]):02X}", folder_name)


def folder_name(key: str) -> str:
    return unquote(key)
