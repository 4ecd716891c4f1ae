"""Decide what a request may do at a site, by the tokens that it carries."""

import secrets
from dataclasses import dataclass

from starlette.requests import Request
from starlette.responses import Response

from slabwatch.editing.tokens import OWNER, PREFIX, hashed, read_tokens
from slabwatch.store.folder import SiteFolder

COOKIE, COOKIE_S = "slabwatch_token", 400 * 86400
_RIGHTS = {
    OWNER: {OWNER, "write", "read", "feed"},
    "write": {"write", "read"},
    "read": {"read"},
    "feed": {"feed"},
}


@dataclass(frozen=True)
class Grant:
    who: str  # the token's name
    role: str
    secret: str

    def may(self, right: str) -> bool:
        return right in _RIGHTS[self.role]


def stated(request: Request) -> list[str]:
    """Return the tokens that the sender chose to send. A browser sends its cookies whoever asks it to."""
    scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
    given = [request.query_params.get("token", ""), bearer.strip() * (scheme.casefold() == "bearer")]
    return list(filter(None, given))


def grants(request: Request, owners_token: str, folder: SiteFolder | None) -> list[Grant]:
    """Return what the request's tokens open at a site, or at the server itself. The strongest is first."""
    given = stated(request)
    if not owners_token and not any(secret.startswith(PREFIX) for secret in given):
        return [Grant(OWNER, OWNER, "")]  # such a server listens on loopback alone
    given += [value for name, value in request.cookies.items() if name.startswith(COOKIE)]
    tokens = {token.sha256: token for token in read_tokens(folder)} if folder else {}
    found = []
    for secret in given:
        if owners_token and secrets.compare_digest(hashed(secret), hashed(owners_token)):
            found.append(Grant(OWNER, OWNER, secret))
        elif token := tokens.get(hashed(secret)):
            found.append(Grant(token.name, token.role, secret))
    return sorted(found, key=lambda grant: -len(_RIGHTS[grant.role]))


def remember(request: Request, response: Response, grant: Grant, folder: SiteFolder | None) -> None:
    """Move a token to a cookie. Each site and role has its own, so that one link does not undo another."""
    name = COOKIE if grant.role == OWNER or not folder else f"{COOKIE}_{hashed(folder.name)[:8]}_{grant.role}"
    response.set_cookie(name, grant.secret, COOKIE_S, httponly=True, secure=request.url.scheme == "https")
