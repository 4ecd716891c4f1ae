"""`python -m validation` writes the manual's validation page."""

import sys

from validation.page import main

if __name__ == "__main__":
    sys.exit(main())
