"""Read a floor plan. It is always drawn anew, so that nothing but its pixels is kept, served or printed."""

import io
import threading
import warnings
from contextlib import closing
from math import ceil
from pathlib import Path
from typing import BinaryIO

from PIL import Image, ImageOps

from slabwatch.languages.reasons import Refusal

MAX_PLAN_BYTES = 20_000_000
# Each takes under 200 MB to decode. A plain JPEG is decoded small, but a progressive one whole, like a PNG.
MEGAPIXELS = {"JPEG": 60, "PNG": 18, "WEBP": 9}
LONGEST_SIDE = 2000  # pixels
_DRAWING = threading.Lock()  # PDFium allows only one thread at a time, and two pictures take twice the memory


def read_plan(file: Path | BinaryIO, page: int = 1) -> Image.Image:
    """Return a picture, or a page of a PDF, on white and at most `LONGEST_SIDE` pixels across."""
    try:
        content = file.read_bytes() if isinstance(file, Path) else file.read()
        if b"%PDF-" in content[:1024]:
            return _drawn_page(content, page)
        upright = _decoded_picture(content)
    except Image.DecompressionBombError:  # so large that Pillow will not even open it
        raise Refusal("plan_pixels", "plan", limit=MEGAPIXELS["JPEG"]) from None
    except (OSError, ValueError, SyntaxError):
        raise Refusal("no_picture", "plan") from None
    plan = Image.new("RGB", upright.size, "white")
    plan.paste(upright, mask=upright)
    return plan


def _decoded_picture(content: bytes) -> Image.Image:
    """Return a picture made small, and turned as its camera was held."""
    with (
        _DRAWING,
        warnings.catch_warnings(action="ignore"),
        Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "WEBP")) as picture,
    ):
        limit = _most_megapixels(picture)
        if picture.width * picture.height > 1e6 * limit:
            raise Refusal("plan_pixels", "plan", limit=limit)
        scale = LONGEST_SIDE / max(picture.size)
        picture.draft(None, (ceil(picture.width * scale), ceil(picture.height * scale)))
        picture.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
        return ImageOps.exif_transpose(picture).convert("RGBA")


def _most_megapixels(picture: Image.Image) -> int:
    if picture.info.get("progressive"):
        return MEGAPIXELS["PNG"]
    return MEGAPIXELS.get(picture.format or "", MEGAPIXELS["JPEG"])  # a phone's JPEG may be called MPO


def _drawn_page(content: bytes, number: int) -> Image.Image:
    import pypdfium2

    try:
        with _DRAWING, closing(pypdfium2.PdfDocument(content)) as document:
            if not 1 <= number <= len(document):
                raise Refusal("no_pdf_page", "page", pages=len(document))
            page = document[number - 1]
            return page.render(LONGEST_SIDE / max(page.get_size())).to_pil().convert("RGB")
    except (pypdfium2.PdfiumError, ZeroDivisionError):
        raise Refusal("no_picture", "plan") from None


def as_jpeg(plan: Image.Image) -> bytes:
    content = io.BytesIO()
    plan.save(content, "JPEG", quality=85)
    return content.getvalue()
