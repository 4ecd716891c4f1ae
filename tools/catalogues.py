"""Bring the gettext catalogues up to date with the English texts and messages, and compile them."""

from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

from slabwatch.languages import DOMAIN, LOCALE, TEXTS


def updated(path: Path) -> Catalog:
    """Return a catalogue with the present texts. A translation whose English has changed is marked fuzzy."""
    with path.open("rb") as file:
        catalogue = read_po(file)
    old_entries = {entry.context: entry for entry in catalogue if entry.id}
    for entry in old_entries.values():
        catalogue.delete(entry.id, entry.context)
    for key, english in TEXTS["en"].items():
        entry = catalogue.add(english, "", context=key)
        entry.flags = set()  # Babel would take each "%" for a placeholder
        if "{" in english:
            entry.flags.add("python-brace-format")
        old_entry = old_entries.get(key)
        if old_entry is None:
            continue
        entry.string = old_entry.string
        entry.user_comments = old_entry.user_comments
        if old_entry.string and (old_entry.fuzzy or old_entry.id != english):
            entry.flags.add("fuzzy")
    return catalogue


def main() -> None:
    for path in LOCALE.glob(f"*/LC_MESSAGES/{DOMAIN}.po"):
        catalogue = updated(path)
        with path.open("wb") as source, path.with_suffix(".mo").open("wb") as compiled:
            write_po(source, catalogue, width=110, no_location=True)
            write_mo(compiled, catalogue)


if __name__ == "__main__":
    main()
