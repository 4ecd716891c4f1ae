"""`slabwatch copy` starts a job from another's floors and settings."""

from argparse import Namespace

from slabwatch.editing.jobs import copy_job
from slabwatch.editing.tokens import OWNER
from slabwatch.store.folder import one_site


def main(args: Namespace) -> int:
    name = args.name or args.new.resolve().name
    new = copy_job(one_site(args.site), args.new, name, OWNER)
    print(f"Wrote {new.description}. Give each zone its day of casting, and then: slabwatch run {new.path}")
    return 0
