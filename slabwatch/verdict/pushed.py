"""Judge pushed readings as they come. A dry one leaves a verdict current, and any other outdates it.

A run works out a *ceiling* for each channel: the raw RH up to which no "ready" can change. A new message then
only has to be held against its ceiling, so that a dry live site does not flicker.
"""

from collections.abc import Collection, Mapping

import numpy as np

from slabwatch.config.site import Site
from slabwatch.files import json_lines
from slabwatch.ingest.live.reading import leaves_out, read_messages
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.rh_channels import JUMP_RH, STEADY_RH, RhChannel, as_percent, channel_id
from slabwatch.sensors.readings import Readings
from slabwatch.store import journal
from slabwatch.store.folder import SiteFolder
from slabwatch.verdict.gathering import gather, highest_harmless_rh
from slabwatch.verdict.rules.evidence import Evidence, Probe
from slabwatch.verdict.rules.kept_evidence import KeptEvidence
from slabwatch.verdict.rules.places import is_always_wetter
from slabwatch.verdict.rules.probes import current_reading
from slabwatch.verdict.rules.reading import highest_dry

RISE_RH = 2.0  # ours: a smaller rise cannot make a probe `rising` by itself
UNKNOWN = ""  # stands for any channel that the last run had not met


def ceilings_rh(
    site: Site, readings: Readings, kept: KeptEvidence, ready: Collection[str]
) -> dict[str, float | None]:
    """Return each channel's ceiling in raw % RH, by the channel's id. None means that any reading will do.

    Args:
        site: The site's description.
        readings: The run's readings.
        kept: The store's evidence.
        ready: The zones that must stay dry: those that are ready, and the pours of those that are released.
    """
    if not (ready and site.live_sources):
        return {}
    lowest_limit_rh = min(site.zones[zone].covering.limit_rh for zone in ready)
    ceilings: dict[str, float | None] = {UNKNOWN: lowest_limit_rh}
    for channel in readings.rh_channels:
        ceilings[channel.id] = _ceiling_in_no_zone_rh(site, kept, channel, lowest_limit_rh)
    for zone in ready:
        evidence = gather(site, readings, zone, kept)
        for probe in evidence.all_probes:
            if not is_always_wetter(probe.position, evidence.rules):
                ceilings |= dict.fromkeys(probe.channels, _probes_ceiling_rh(evidence, probe))
    return ceilings


def _ceiling_in_no_zone_rh(
    site: Site, kept: KeptEvidence, channel: RhChannel, limit_rh: float
) -> float | None:
    """Return the RH over which a channel might be in wet concrete. One that is in a zone gets None here."""
    if channel.jump_rh is None or kept.is_set_aside(site, channel):
        return None
    harmless_rh = highest_harmless_rh(site, channel, limit_rh)
    if channel.steady_rh:
        return harmless_rh
    # Air that swings may pass the limit every night, so only a reading above its usual peak is news.
    usual_peak_rh = channel.jump_rh - JUMP_RH
    return max(harmless_rh, usual_peak_rh + STEADY_RH)


def _probes_ceiling_rh(evidence: Evidence, probe: Probe) -> float:
    """Return the raw RH up to which a probe neither fails its strictest limit nor begins to rise."""
    limits = evidence.rules.limits_at(probe.position.depth_mm)
    strictest = min(limits, key=lambda limit: limit.rh)
    ceiling_rh = highest_dry(probe.position, probe.uncertainty_rh, strictest)
    if probe.sound.empty:
        return float(ceiling_rh)
    last_time = probe.sound.index[-1]
    last_row = probe.record.loc[[last_time]].iloc[-1]
    ceiling_rh -= current_reading(evidence, probe, strictest).cold_correction
    ceiling_rh = min(ceiling_rh, last_row.value + RISE_RH)
    # Messages are not calibrated, so the ceiling is scaled as the last row was.
    last_raw_rh = float(as_percent(last_row.raw))
    return float(ceiling_rh * last_raw_rh / last_row.value)


def has_wet_messages(
    folder: SiteFolder, site: Site, ledger_number: int, ceilings: Mapping[str, float | None]
) -> bool:
    """Tell whether a message after some entry of the ledger is over its ceiling, or cannot be read."""
    for source, lines in journal.pushed_after(folder, ledger_number):
        if source not in site.sources:
            continue
        messages = read_messages(
            json_lines(lines), ReadOptions.of_source(site.sources[source], site.timezone)
        )
        devices = [point.device for point in site.points.values() if point.source == source]
        if leaves_out(messages.warnings, devices):
            return True
        for channel in messages.channels:
            known_id = channel_id(source, channel.device, channel.own_name)
            if known_id in ceilings:
                ceiling_rh = ceilings[known_id]
            elif channel.quantity == "rh":
                ceiling_rh = ceilings[UNKNOWN]
            else:
                continue
            if ceiling_rh is not None and np.any(as_percent(channel.values) > ceiling_rh):
                return True
    return False
