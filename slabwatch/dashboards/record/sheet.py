"""Set the record's text, headings and tables on A4."""

import re
from collections.abc import Sequence
from importlib.resources import files
from typing import Any
from unicodedata import normalize

from fpdf import FPDF
from fpdf.fonts import TTFFont

from slabwatch.languages import text

LINE_MM = 4.2


class Record(FPDF):
    def __init__(self, language: str, footnote: str, users_text: str) -> None:
        super().__init__(format="A4")
        self.language, self.footnote, self.face = language, footnote, "Helvetica"
        self.pages_before = 0  # of the record that this is added to
        self.lacks_letters = False
        self.core_fonts_encoding = "windows-1252"
        if "?" in users_text.replace("?", "").encode("cp1252", "replace").decode("cp1252"):
            self.face = "Roboto"  # slower, but it has Greek, Cyrillic and all of Europe's Latin letters
            for style, name in (("", "Regular"), ("B", "Bold")):
                self.add_font(self.face, style, str(files("font_roboto") / "files" / f"Roboto-{name}.ttf"))
        self.set_margins(18, 15)
        self.set_auto_page_break(True, 18)
        self.alias_nb_pages("")
        self.set_lang(language)
        self.add_page()

    def printable(self, line: str) -> str:
        """Return a line with each letter that the font lacks as its Unicode number."""
        line, font = (
            re.sub(r"[\x00-\x20]+", " ", normalize("NFC", line).replace("→", "->")),
            self.current_font,
        )

        def spelled(sign: re.Match[str]) -> str:
            if ord(sign[0]) in font.cmap if isinstance(font, TTFFont) else sign[0].encode("cp1252", "ignore"):
                return sign[0]
            self.lacks_letters = True
            return f"[U+{ord(sign[0]):04X}]"

        return re.sub(r"[^ -~]", spelled, line)

    def finished(self) -> bytes:
        if self.lacks_letters:
            self.ln(3)
            self.para(self.say("record/letters"), 8)
        return bytes(self.output())

    def say(self, key: str, **values: Any) -> str:
        return text(key, self.language, **values)

    def para(self, line: str, size: float = 9, style: str = "", space_mm: float = 0.8) -> None:
        self.set_font(self.face, style, size)
        # The library breaks lines letter by letter, which is slow. It gets only the overlong words.
        assert self.current_font is not None
        room_mm, rows, widths_mm = self.epw - 2 * self.c_margin, [""], [0.0]
        for word in self.printable(line).split(" "):
            width_mm = (
                self.current_font.get_text_width(self.normalize_text(f"{word} "), size, None)[1] / self.k
            )
            if rows[-1] and widths_mm[-1] + width_mm > room_mm:
                rows, widths_mm = [*rows, ""], [*widths_mm, 0.0]
            rows[-1], widths_mm[-1] = f"{rows[-1]}{word} ", widths_mm[-1] + width_mm
        for row, width_mm in zip(rows, widths_mm, strict=True):
            write = self.cell if width_mm <= room_mm else self.multi_cell
            write(0, LINE_MM * size / 9, row.rstrip(), align="L", new_x="LMARGIN", new_y="NEXT")
        self.ln(space_mm)

    def heading(self, key: str) -> None:
        if self.will_page_break(22):
            self.add_page()
        self.ln(2.5)
        self.para(self.say(key), 10.5, "B")

    def listing(self, lines: Sequence[str], limit: int, size: float = 9) -> None:
        for line in lines[:limit] or [self.say("record/none")]:
            self.para(line, size, space_mm=0.4)
        if len(lines) > limit:
            self.para(self.say("record/more", count=len(lines) - limit), size)

    def row(self, widths_mm: Sequence[float], cells: Sequence[str], style: str = "", under: str = "") -> None:
        """Write a table's row, with a line of small print `under` it. A long name gets its own line."""
        if self.will_page_break(3 * LINE_MM):
            self.add_page()
        self.set_font(self.face, style, 8)
        if self.get_string_width(name := self.printable(cells[0])) > widths_mm[0] - 2 * self.c_margin:
            self.multi_cell(0, LINE_MM + 0.4, name, align="L", new_x="LMARGIN", new_y="NEXT")
            cells = ["", *cells[1:]]
        for width_mm, cell in zip(widths_mm, cells, strict=True):
            self.cell(width_mm, LINE_MM + 0.4, self.printable(cell))
        self.ln()
        if under:
            self.para(under, 7, space_mm=0.3)
        with self.local_context(draw_color="#999999", line_width=0.1):
            self.line(self.l_margin, self.get_y(), self.l_margin + self.epw, self.get_y())

    def footer(self) -> None:
        self.set_y(-13)
        self.set_font(self.face, "", 7.5)
        self.cell(0, 4, self.printable(f"{self.footnote} · {self.pages_before + self.page_no()}"))


class Transcript(Record):
    """This takes down what a record would say, and sets none of it."""

    def __init__(self, language: str) -> None:
        super().__init__(language, "", "")
        self.lines: list[object] = []

    def para(self, line: str, size: float = 9, style: str = "", space_mm: float = 0.8) -> None:
        self.lines.append(line)

    def row(self, widths_mm: Sequence[float], cells: Sequence[str], style: str = "", under: str = "") -> None:
        self.lines.append((*cells, under))
