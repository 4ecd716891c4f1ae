"""Read the sheets of a workbook, or the members of an archive, as one file."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Literal

from slabwatch.errors import NoReadingsError, UnreadableError
from slabwatch.messages import Message, combined, message_of
from slabwatch.store.logger_file import LoggerFile

PartKind = Literal["sheet", "member"]
PartReader = Callable[[], LoggerFile]
_MAX_NAMED_CAUSES = 3  # ours: more would bury the message


def read_parts(kind: PartKind, readers: Mapping[str, PartReader]) -> dict[str, LoggerFile]:
    """Return the parts that hold readings, by name.

    Workbooks have sheets of events or details, and archives have notes and pictures. Those are passed over.
    But a part that holds readings and cannot be read refuses the whole, since it might show a wet place.
    """
    parts = {}
    passed_over = []
    for name, read in readers.items():
        try:
            parts[name] = read()
        except NoReadingsError as error:
            passed_over.append(_refusal_of_part(kind, name, message_of(error)))
        except UnreadableError as error:
            raise UnreadableError(_refusal_of_part(kind, name, message_of(error))) from None
    if not parts:
        raise NoReadingsError(combined([_no_part_has_readings(kind), *passed_over[:_MAX_NAMED_CAUSES]]))
    return parts


def join_parts(format_name: str, kind: PartKind, parts: Mapping[str, LoggerFile]) -> LoggerFile:
    """Return the parts' channels together. Where there are several parts, each is a device."""
    whole = LoggerFile(format_name, [], recognised={f"{kind}s": ", ".join(parts)})
    for name, part in parts.items():
        for channel in part.channels:
            if len(parts) > 1:
                device = f"{name} {channel.device}".strip()
                channel = replace(channel, name=f"{device} {channel.own_name}", device=device)
            whole.channels.append(channel)
        for warning in part.warnings:
            whole.warnings.append(_warning_of_part(kind, name, warning))
        whole.recognised = part.recognised | whole.recognised
        whole.assumed |= part.assumed
    return whole


def _refusal_of_part(kind: PartKind, name: str, cause: str) -> Message:
    if kind == "sheet":
        return Message("reader/sheet_refused", name=name, cause=cause)
    return Message("reader/member_refused", name=name, cause=cause)


def _warning_of_part(kind: PartKind, name: str, warning: str) -> Message:
    if kind == "sheet":
        return Message("reader/sheet_warning", name=name, warning=warning)
    return Message("reader/member_warning", name=name, warning=warning)


def _no_part_has_readings(kind: PartKind) -> Message:
    if kind == "sheet":
        return Message("reader/no_sheet_has_readings")
    return Message("reader/no_member_has_readings")
