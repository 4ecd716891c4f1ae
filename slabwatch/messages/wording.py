"""How one error or warning is put into English words."""

from typing import NamedTuple


class Wording(NamedTuple):
    """The words for one key, with blanks such as {file} for the message's values.

    Attributes:
        terminal: For someone who edits site.toml and runs commands. It names the place and the cure.
        page: For someone who has only the pages, and must never be told to edit a key or run a command. Its
            cure is in the pages' own words. It is needed only where `terminal` would not do, and it may
            leave some of the values out.
    """

    terminal: str
    page: str = ""

    @property
    def for_page(self) -> str:
        """Return the English that a page shows, which is also what the catalogues translate."""
        return self.page or self.terminal
