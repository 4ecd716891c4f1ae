"""Decide what a request may do at a site, by the tokens that it carries."""

import secrets
from dataclasses import dataclass

from starlette.requests import Request
from starlette.responses import Response

from slabwatch.editing.tokens import OWNER, PREFIX, hashed, read_tokens
from slabwatch.store.folder import SiteFolder

COOKIE = "slabwatch_token"
COOKIE_S = 400 * 86400  # how long a cookie lasts
_RIGHTS_BY_ROLE = {
    OWNER: {OWNER, "write", "read", "feed"},
    "write": {"write", "read"},
    "read": {"read"},
    "feed": {"feed"},
}


@dataclass(frozen=True)
class Grant:
    """What one valid token allows."""

    who: str  # the token's name
    role: str
    secret: str

    def may(self, right: str) -> bool:
        return right in _RIGHTS_BY_ROLE[self.role]


def stated_tokens(request: Request) -> list[str]:
    """Return the tokens that the sender chose to send. A browser sends its cookies whoever asks it to."""
    tokens = []
    in_address = request.query_params.get("token")
    if in_address:
        tokens.append(in_address)
    scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
    if scheme.casefold() == "bearer" and bearer.strip():
        tokens.append(bearer.strip())
    return tokens


def grants(request: Request, owners_token: str, folder: SiteFolder | None) -> list[Grant]:
    """Return what a request's tokens allow, the strongest first.

    Args:
        request: The request.
        owners_token: The server's own token. A server that has none listens on loopback alone, and takes
            everyone for the owner who does not state a site's token.
        folder: The site that is asked for, or None for the server itself.
    """
    sent = stated_tokens(request)
    states_site_token = any(secret.startswith(PREFIX) for secret in sent)
    if not owners_token and not states_site_token:
        return [Grant(who=OWNER, role=OWNER, secret="")]
    sent += [secret for name, secret in request.cookies.items() if name.startswith(COOKIE)]

    site_tokens = {}
    if folder:
        site_tokens = {token.sha256: token for token in read_tokens(folder)}
    granted = []
    for secret in sent:
        secret_hash = hashed(secret)
        if owners_token and secrets.compare_digest(secret_hash, hashed(owners_token)):
            granted.append(Grant(who=OWNER, role=OWNER, secret=secret))
        elif secret_hash in site_tokens:
            token = site_tokens[secret_hash]
            granted.append(Grant(who=token.name, role=token.role, secret=secret))
    return sorted(granted, key=lambda grant: -len(_RIGHTS_BY_ROLE[grant.role]))


def remember(request: Request, response: Response, grant: Grant, folder: SiteFolder | None) -> None:
    """Move a token to a cookie. Each site and role has its own, so that one link does not undo another."""
    name = COOKIE
    if folder and grant.role != OWNER:
        name = f"{COOKIE}_{hashed(folder.name)[:8]}_{grant.role}"
    response.set_cookie(name, grant.secret, COOKIE_S, httponly=True, secure=request.url.scheme == "https")
