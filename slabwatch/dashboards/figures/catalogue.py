"""List all of a site's figures, for its report and for the Python API."""

from slabwatch.dashboards.figures import drying, fields, fluxes, quality, sensors, surroundings
from slabwatch.dashboards.plotting import Entry
from slabwatch.errors import Note, isolated
from slabwatch.findings import Findings


def catalogue(found: Findings, notes: list[Note], is_thinned: bool) -> list[Entry]:
    """Return the figures in the report's order. A subject that fails must not cost the others their page."""
    subjects = {
        "drying": drying.entries(found),
        "fluxes": fluxes.entries(found),
        "the surroundings": surroundings.entries(found),
        "the sensors": sensors.entries(found, is_thinned),
        "the sections": fields.sections(found, is_thinned),
        "the lines": fields.of_lines(found, is_thinned),
        "gaps and flags": quality.entries(found),
    }
    listed: list[Entry] = []
    for name, entries in subjects.items():
        with isolated(notes, f"The figures of {name}"):
            listed += entries
    return listed
