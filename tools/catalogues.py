"""Bring the gettext catalogues up to date with the English texts and messages, and compile them."""

import ast
import json
import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

from slabwatch.languages import DOMAIN, ENGLISH, LOCALE
from slabwatch.languages.messages import CONTEXT, LISTED

# The errors and warnings of these modules can reach a contractor's page.
TELLING = re.compile(
    r"errors|text/|sensors/|config/(?!cases|hot_box)|ingest/(?!draft|same_logger|live/messages|weather/services)"
    r"|store/(access|folder|kept|ledger_file|records|results_file)|pipelines/workers"
)
_NO_PROSE = re.compile(
    r"\b(SELECT|CREATE|INSERT|DELETE|SET|ATTACH|CASE|USE|COMMIT|PRAGMA|import)\b|[\\|]|%[sd.]|\{ "
)


def _literals(tree: ast.AST) -> Iterator[str]:
    """Yield the strings that are no docstrings, with an f-string's blanks as {0}, {1} and so on."""
    for node in ast.iter_child_nodes(tree):
        if isinstance(node, ast.JoinedStr):
            numbers = count()
            yield "".join(
                str(part.value) if isinstance(part, ast.Constant) else f"{{{next(numbers)}}}"
                for part in node.values
            )
        elif isinstance(node, ast.Constant) and not isinstance(tree, ast.Expr | ast.JoinedStr):
            yield from [node.value] if isinstance(node.value, str) else []
        yield from _literals(node)


def messages() -> list[str]:
    """Return the sentences, and the parts of sentences, in the modules that tell of a site's input."""
    paths = sorted(LOCALE.parent.rglob("*.py"))
    own = (path for path in paths if TELLING.match(path.relative_to(LOCALE.parent).as_posix()))
    found = (text.strip() for path in own for text in _literals(ast.parse(path.read_bytes())))
    prose = (text for text in found if re.search(r"\S [a-z]+\b.* \S|^line ", text))
    return sorted({text for text in prose if not _NO_PROSE.search(text)})


def updated(path: Path) -> Catalog:
    """Return a catalogue with the present texts. A translation whose English has changed is marked fuzzy."""
    with path.open("rb") as file:
        catalogue = read_po(file)
    old = {one.id if one.context == CONTEXT else one.context: one for one in catalogue if one.id}
    for message in old.values():
        catalogue.delete(message.id, message.context)
    for key, english in [*ENGLISH.items(), *((CONTEXT, message) for message in messages())]:
        flags = ["python-brace-format"] * ("{" in english)
        before = old.get(english if key == CONTEXT else key)
        flags += ["fuzzy"] * bool(before and before.string and (before.fuzzy or before.id != english))
        comments = before.user_comments if before else ()
        added = catalogue.add(english, before.string if before else "", context=key, user_comments=comments)
        added.flags = set(flags)  # Babel would take each "%" for a placeholder
    return catalogue


def main() -> None:
    LISTED.write_text(json.dumps(messages(), ensure_ascii=False, indent=0) + "\n", encoding="utf-8")
    for path in LOCALE.glob(f"*/LC_MESSAGES/{DOMAIN}.po"):
        catalogue = updated(path)
        with path.open("wb") as source, path.with_suffix(".mo").open("wb") as compiled:
            write_po(source, catalogue, width=110, no_location=True)
            write_mo(compiled, catalogue)


if __name__ == "__main__":
    main()
