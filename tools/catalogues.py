"""Bring the gettext catalogues up to date with the English texts, and compile them."""

from pathlib import Path

from babel.messages import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

from slabwatch.languages import DOMAIN, ENGLISH, LOCALE


def updated(path: Path) -> Catalog:
    """Return a catalogue with the present texts. A translation whose English has changed is marked fuzzy."""
    with path.open("rb") as file:
        catalogue = read_po(file)
    old = {message.context: message for message in catalogue if message.id}
    for message in old.values():
        catalogue.delete(message.id, message.context)
    for key, english in ENGLISH.items():
        flags = ["python-brace-format"] * ("{" in english)
        before = old.get(key)
        flags += ["fuzzy"] * bool(before and before.string and (before.fuzzy or before.id != english))
        comments = before.user_comments if before else ()
        added = catalogue.add(english, before.string if before else "", context=key, user_comments=comments)
        added.flags = set(flags)  # Babel would take each "%" for a placeholder
    return catalogue


def main() -> None:
    for path in LOCALE.glob(f"*/LC_MESSAGES/{DOMAIN}.po"):
        catalogue = updated(path)
        with path.open("wb") as source, path.with_suffix(".mo").open("wb") as compiled:
            write_po(source, catalogue, width=110, no_location=True)
            write_mo(compiled, catalogue)


if __name__ == "__main__":
    main()
