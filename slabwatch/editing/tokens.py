"""Make, list and revoke the tokens that open one site. Only their hashes are stored."""

import hashlib
import secrets
from dataclasses import asdict, dataclass

from slabwatch.errors import SlabwatchError
from slabwatch.languages.reasons import Refusal
from slabwatch.store import ledger
from slabwatch.store.changes import TOKENS, LoggedChange, log_changes
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import EntryKind
from slabwatch.store.spares import keep_spare

ROLES = ("read", "write", "feed")
OWNER = "owner"  # the name that the log of changes gives the server's own token, and a command
PREFIX = "sw-"  # of every secret


@dataclass(frozen=True)
class Token:
    """What the ledger has of a link or a gateway's key."""

    name: str  # who or what it is for
    role: str  # one of `ROLES`
    sha256: str  # of its secret
    made: str  # ISO 8601 in UTC
    site: str  # the folder that it was made for


def hashed(secret: str) -> str:
    """Return a plain hash, which will do since a secret is 192 random bits."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def read_tokens(folder: SiteFolder) -> list[Token]:
    """Return the site's own tokens. Those that came along with a copied folder open nothing."""
    try:
        noted = ledger.values(folder, EntryKind.TOKEN)
    except SlabwatchError:  # its run tells what is wrong, and the other sites' tokens must go on working
        return []
    tokens = [Token(**body) for body in noted.values()]
    return [token for token in tokens if token.site == folder.name]


def make_token(folder: SiteFolder, role: str, name: str, who: str) -> str:
    """Return a new token's secret, which cannot be shown again. With no name, it is named for its role."""
    secret = PREFIX + secrets.token_urlsafe(24)
    with acting(folder) as act:
        taken = {token.name.casefold() for token in read_tokens(folder)} | {OWNER}
        if not name:
            name = _numbered_name(role, taken)
        if name.casefold() in taken:
            raise Refusal("token_taken", at="token_name", name=name)
        made = f"{act.time:%Y-%m-%dT%H:%M:%SZ}"
        token = Token(name=name, role=role, sha256=hashed(secret), made=made, site=folder.name)
        act.add(EntryKind.TOKEN, token.sha256, asdict(token))
        log_changes(act, LoggedChange(who, TOKENS, [name], None, role))
    return secret


def _numbered_name(role: str, taken: set[str]) -> str:
    number = 1
    while f"{role}-{number}" in taken:
        number += 1
    return f"{role}-{number}"


def revoke_token(folder: SiteFolder, name: str, who: str) -> None:
    """Revoke a token. A spare copy of that act keeps a restored backup from bringing the token back."""
    with acting(folder) as act:
        named = [token for token in read_tokens(folder) if token.name.casefold() == name.casefold()]
        if not named:
            raise Refusal("no_token", name=name)
        for token in named:
            act.add(EntryKind.TOKEN, token.sha256, None)
            log_changes(act, LoggedChange(who, TOKENS, [token.name], token.role, None))
    keep_spare(folder, act.added)
