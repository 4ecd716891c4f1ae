"""`slabwatch share` makes, lists and revokes the tokens of one site."""

import os
import sys
from argparse import Namespace
from urllib.parse import quote

import segno

from slabwatch.cli.printing import plain
from slabwatch.editing.answers import Answers
from slabwatch.editing.tokens import OWNER, make_token, read_tokens, revoke_token
from slabwatch.errors import log
from slabwatch.store.folder import one_site


def main(args: Namespace) -> int:
    folder = one_site(args.site)
    if args.revoke:
        revoke_token(folder, args.revoke, OWNER)
        log.info("That token no longer opens the site.")
    elif args.role:
        name = Answers({"token_name": args.name}).text("token_name")
        secret = make_token(folder, args.role, name, OWNER)
        print(secret)
        if not os.environ.get("SLABWATCH_TOKEN"):
            log.info(
                "This token limits its holder only if the server has SLABWATCH_TOKEN or --phone. "
                "Without those, whoever reaches the server can see and change every site."
            )
        if args.url and args.role != "feed":
            site_in_url = quote(folder.path.resolve().name, safe="")
            link = f"{args.url.rstrip('/')}/sites/{site_in_url}/?token={secret}"
            log.info("%s", link)
            segno.make(link).terminal(sys.stderr, compact=True)
    else:
        for token in read_tokens(folder):
            print(f"{token.role:<6}{token.made}  {plain(token.name)}")
    return 0
