"""Read the sheets of a workbook, or the members of an archive, as one file."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from slabwatch.errors import NoReadingsError, UnreadableError
from slabwatch.store.logger_file import LoggerFile


def read_parts(kind: str, readers: Iterable[tuple[str, Callable[[], LoggerFile]]]) -> dict[str, LoggerFile]:
    """Return the parts that hold readings, by name.

    One that holds readings and cannot be read refuses the whole, since it might show a wet place.
    """
    parts, causes = {}, []
    for name, read in readers:
        try:
            parts[name] = read()
        except NoReadingsError as error:
            causes.append(f'{kind} "{name}": {error}')
        except UnreadableError as error:
            raise UnreadableError(f'{kind} "{name}": {error}') from None
    if not parts:
        raise NoReadingsError(f"no {kind} in it holds readings. {' '.join(causes[:3])}".strip())
    return parts


def joined(format_name: str, kind: str, parts: Mapping[str, LoggerFile]) -> LoggerFile:
    """Return the parts' channels together. Where there are several parts, each is a device."""
    whole = LoggerFile(format_name, [], recognised={f"{kind}s": ", ".join(parts)})
    for name, part in parts.items():
        for channel in part.channels:
            device = f"{name} {channel.device}".strip()
            named = replace(channel, name=f"{device} {channel.own_name}", device=device)
            whole.channels.append(named if len(parts) > 1 else channel)
        whole.warnings += [f'{kind.capitalize()} "{name}": {warning}' for warning in part.warnings]
        whole.recognised = part.recognised | whole.recognised
        whole.assumed |= part.assumed
    return whole
