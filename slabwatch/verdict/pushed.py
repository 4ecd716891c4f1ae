"""Judge pushed readings as they come. A dry one leaves a verdict current, and any other outdates it."""

from collections.abc import Collection, Mapping

import numpy as np

from slabwatch.config.site import Site
from slabwatch.files import json_lines
from slabwatch.ingest.live.reading import leaves_out, read_messages
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.rh_channels import JUMP_RH, STEADY_RH, as_percent, channel_id
from slabwatch.sensors.readings import Readings
from slabwatch.store import journal
from slabwatch.store.folder import SiteFolder
from slabwatch.verdict.gathering import DAMPEST_ROOM_RH, gather
from slabwatch.verdict.rules.doubts import highest_dry
from slabwatch.verdict.rules.kept_evidence import KeptEvidence
from slabwatch.verdict.rules.places import is_always_wetter
from slabwatch.verdict.rules.probes import current_reading

RISE_RH = 2.0  # a smaller one cannot make a probe `rising` by itself
UNKNOWN = ""  # stands for any channel that the last run had not met


def ceilings_rh(
    site: Site, readings: Readings, memory: KeptEvidence, ready: Collection[str]
) -> dict[str, float | None]:
    """Return, by channel, the raw RH up to which the ready zones stay so. None means that any will do."""
    if not (ready and site.live_sources):
        return {}
    lowest_rh = min(site.zones[zone].covering.limit_rh for zone in ready)
    ceilings: dict[str, float | None] = {UNKNOWN: lowest_rh}
    for channel in readings.rh_channels:
        if channel.jump_rh is None or memory.is_set_aside(site, channel):
            ceilings[channel.id] = None
            continue
        is_room = bool(channel.point and site.points[channel.point].air)
        highest_rh = max(lowest_rh, DAMPEST_ROOM_RH) if is_room else lowest_rh
        # Air that swings may pass the limit every night, so only a reading above its usual peak is news.
        unusual_rh = channel.jump_rh - JUMP_RH + STEADY_RH
        ceilings[channel.id] = highest_rh if channel.steady_rh else max(highest_rh, unusual_rh)
    for evidence in (gather(site, readings, zone, memory) for zone in ready):
        for probe in evidence.probes + evidence.closed_probes:
            if is_always_wetter(probe.position, evidence.rules):
                continue
            limit = min(evidence.rules.limits_at(probe.position.depth_mm), key=lambda one: one.rh)
            ceiling = highest_dry(probe.position, probe.uncertainty_rh, limit)
            if len(probe.sound):
                last = probe.record.loc[probe.sound.index[-1:]].iloc[-1]
                ceiling -= current_reading(evidence, probe, limit).cold_correction
                ceiling = min(ceiling, last.value + RISE_RH) * float(as_percent(last.raw)) / last.value
            ceilings |= dict.fromkeys(probe.channels, float(ceiling))
    return ceilings


def has_wet_messages(
    folder: SiteFolder, site: Site, ledger_number: int, ceilings: Mapping[str, float | None]
) -> bool:
    """Tell whether a message after some entry of the ledger is over its ceiling, or cannot be read."""
    for source, lines in journal.pushed_after(folder, ledger_number):
        if source not in site.sources:
            continue
        read = read_messages(json_lines(lines), ReadOptions.of(site.sources[source], site.timezone))
        if leaves_out(read.warnings, [one.device for one in site.points.values() if one.source == source]):
            return True
        for channel in read.channels:
            unknown = ceilings[UNKNOWN] if channel.quantity == "rh" else None
            ceiling = ceilings.get(channel_id(source, channel.device, channel.own_name), unknown)
            if ceiling is not None and np.any(as_percent(channel.values) > ceiling):
                return True
    return False
