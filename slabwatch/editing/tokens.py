"""Make, list and revoke the tokens that open one site. Only their hashes are stored."""

import hashlib
import json
import secrets
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from itertools import count

from slabwatch.editing.hand_edits import locked
from slabwatch.errors import SlabwatchError
from slabwatch.files import write_text
from slabwatch.languages.reasons import Refusal
from slabwatch.store.changes import Change, log_changes
from slabwatch.store.folder import SiteFolder

ROLES = ("read", "write", "feed")
OWNER = "owner"
PREFIX = "sw-"


@dataclass(frozen=True)
class Token:
    name: str
    role: str
    sha256: str
    made: str  # ISO 8601 in UTC
    site: str = ""  # the folder that it was made for; an older one gets that when its store is migrated


def hashed(secret: str) -> str:
    """Return a plain hash, which will do since a secret is 192 random bits."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def read_tokens(folder: SiteFolder) -> list[Token]:
    """Return the site's own tokens. Those that came along with a copied folder open nothing."""
    try:
        with folder.tokens.open("rb", buffering=0) as file:  # each request reads it
            tokens = [Token(**entry) for entry in json.loads(file.read())]
        return [one for one in tokens if one.site in ("", folder.name)]
    except FileNotFoundError:
        return []
    except (ValueError, TypeError):
        raise SlabwatchError(f"{folder.tokens} is damaged. Delete it, and share the site anew.") from None


def make_token(folder: SiteFolder, role: str, name: str, who: str) -> str:
    """Return a new token's secret, which cannot be shown again. With no name, it is named for its role."""
    secret = PREFIX + secrets.token_urlsafe(24)
    with locked(folder):
        tokens = read_tokens(folder)
        taken = {OWNER, *(token.name.casefold() for token in tokens)}
        name = name or next(own for own in (f"{role}-{n}" for n in count(1)) if own not in taken)
        if name.casefold() in taken:
            raise Refusal("token_taken", "token_name", name=name)
        log_changes(folder, Change(who, "tokens", [name], None, role))
        made = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
        _save(folder, [*tokens, Token(name, role, hashed(secret), made, folder.name)])
    return secret


def revoke_token(folder: SiteFolder, name: str, who: str) -> None:
    with locked(folder):
        tokens = read_tokens(folder)
        if not (found := [token for token in tokens if token.name.casefold() == name.casefold()]):
            raise Refusal("no_token", name=name)
        log_changes(folder, Change(who, "tokens", [found[0].name], found[0].role, None))
        _save(folder, [token for token in tokens if token not in found])


def _save(folder: SiteFolder, tokens: list[Token]) -> None:
    write_text(folder.tokens, json.dumps([asdict(token) for token in tokens], indent=1))
