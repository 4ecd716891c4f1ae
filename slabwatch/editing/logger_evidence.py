"""Say why a file is taken for a known logger's, or for another's."""

from pathlib import PurePosixPath

import numpy as np

from slabwatch.config.site import Site
from slabwatch.editing.known_loggers import Export, Match
from slabwatch.editing.upload_reading import local_period
from slabwatch.editing.uploads import UploadedLogger
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.same_logger import Kinship, Model, largest_difference
from slabwatch.languages import TEXTS, Words, joined, words
from slabwatch.store.logger_file import LoggerFile

MAX_NAMED_COLUMNS = 4


def evidence(site: Site, match: Match) -> list[Words]:
    """Return the sentences that tell what a file has in common with one logger, and what it has not."""
    source = match.source
    if not match.reading:
        if match.kinship == Kinship.POSSIBLE:
            return [words("why/same_model", source=source)]
        return [words("why/other_format", source=source)]
    if match.kinship == Kinship.SAME and match.has_same_values:
        return [words("why/same_values", source=source)]
    if not match.export:
        return [words("why/no_files", source=source)]

    logger_file = match.reading.logger_file
    if match.kinship == Kinship.STRANGERS:
        return [_of_stranger(source, logger_file, match.export.logger_file)]
    if match.kinship == Kinship.RIVALS:
        return _of_rival(site, match, logger_file, match.export)
    is_told_by_serial = match.kinship == Kinship.SAME or match.has_same_serial
    sentences = [words("why/same_serial" if is_told_by_serial else "why/same_model", source=source)]
    sentences += _of_continuation(site, match, match.export)
    if not (is_told_by_serial or match.is_named_alike or match.fits_pattern):
        sentences.append(words("why/other_name", file=PurePosixPath(match.export.name).name))
    return sentences


def unusual_options(site: Site, logger: UploadedLogger) -> list[Words]:
    """Return a sentence on how files are read otherwise than their logger's usually are, if they are.

    Until the logger is known, that is whatever the preview has taken from a logger that they may come from.
    """
    options = logger.files[0].reading.options
    usual = ReadOptions(site.timezone)
    if logger.source in site.sources:
        usual = ReadOptions.of_source(site.sources[logger.source], site.timezone)
    choices = []
    if options.date_order and options.date_order != usual.date_order:
        choices.append(words(f"date_order/{options.date_order}"))
    for unit in sorted({unit for _, unit in options.units.items() - usual.units.items()}):
        choices.append(dict.fromkeys(TEXTS, unit))
    if options.clock != usual.clock:
        choices.append(dict.fromkeys(TEXTS, options.clock))
    if not choices:
        return []
    return [words("upload/read_as", choices=joined(choices))]


def _of_stranger(source: str, logger_file: LoggerFile, export: LoggerFile) -> Words:
    model = Model.of(logger_file)
    other_model = Model.of(export)
    if model.has_other_serial(other_model):
        serial = ", ".join(sorted(model.serials))
        other_serial = ", ".join(sorted(other_model.serials))
        return words("why/other_serial", source=source, serial=serial, other=other_serial)
    return words("why/other_columns", source=source, columns=_columns(logger_file), others=_columns(export))


def _columns(logger_file: LoggerFile) -> str:
    names = []
    for channel in logger_file.channels:
        names.append(f"{channel.device} {channel.own_name}".strip())
    if len(names) > MAX_NAMED_COLUMNS:
        names = [*names[:MAX_NAMED_COLUMNS], "…"]
    return ", ".join(names)


def _of_rival(site: Site, match: Match, logger_file: LoggerFile, export: Export) -> list[Words]:
    difference = largest_difference(logger_file, export.logger_file)
    assert difference is not None
    sentences = [
        words(
            "why/other_values",
            source=match.source,
            time=site.local(difference.time),
            column=difference.channel.name,
            value=difference.value,
            other=difference.other_value,
        )
    ]
    if match.has_same_serial:
        sentences.append(words("why/yet_same_serial"))
    elif match.is_named_alike:
        sentences.append(words("why/yet_same_name"))
    return sentences


def _of_continuation(site: Site, match: Match, export: Export) -> list[Words]:
    follows = match.continuation
    if not follows:
        return []
    last = local_period(site, [export.logger_file])["last"]
    if not follows.is_later:
        return [words("why/starts_before", last=last)]
    if follows.is_prompt:
        sentences = [words("why/goes_on", last=last)]
    else:
        sentences = [words("why/pause", last=last, days=int(follows.pause // np.timedelta64(1, "D")))]
    jump = follows.jump
    if jump:
        sentences.append(words("why/jump", column=jump.channel.name, old=jump.ended_at, new=jump.starts_at))
    return sentences
