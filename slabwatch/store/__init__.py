"""Keep a site's store/ folder, which holds three kinds of thing.

Kept files are named by their hash, and never change. The ledger holds all else that cannot be made again,
and is only added to. The rest is derived: it may be deleted, and the next run makes it again.
"""
