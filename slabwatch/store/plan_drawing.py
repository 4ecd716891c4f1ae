"""Turn a picture or a page of a PDF into a plan's pixels. This imports little, so its process stays small."""

import os
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from math import ceil
from pathlib import Path
from typing import Any, BinaryIO

import psutil
from PIL import ExifTags, Image, ImageFilter, ImageMath, ImageOps

# The largest that fit in a drawing's memory. A plain JPEG is decoded small, but a progressive one whole.
MEGAPIXELS = {"JPEG": 60, "PNG": 18, "WEBP": 9}
LONGEST_SIDE = 2000  # pixels
PROGRESSIVE_SHARE = 0.75  # of that side: such a JPEG may be decoded so small, to fit in the memory
STRIP_PIXELS = 500_000  # a picture is converted in strips, so that it is never in memory twice
MOST_SHARPENING_PERCENT = 250  # ours: more would make a photograph grainy
NEARLY_WHITE = 250  # of 255
WEIGHING_INTERVAL_S = 0.005
_DEEP_GREY_MODES = ("I;16", "I", "F")  # Pillow cuts their values off at 255, instead of scaling them


class UnusablePlanError(Exception):
    """Its arguments are a refusal's key, its field and its values. Unlike a refusal, it can be pickled."""


def _no_picture() -> UnusablePlanError:
    return UnusablePlanError("no_picture", "plan", {})


def draw_within_memory(path: Path, page: int, most_bytes: int) -> Image.Image:
    """Draw a plan, and end this process if it grows too large. Call this only in a process of its own."""
    threading.Thread(target=_end_when_larger_than, args=(most_bytes,), daemon=True).start()
    with path.open("rb") as file:
        if _is_pdf(file):
            return _draw_page(path, page)
        return draw_picture(file)


def _end_when_larger_than(most_bytes: int) -> None:
    """Watch this process's memory. Unlike a limit that the system sets, this works on Windows too."""
    process = psutil.Process()
    while process.memory_info().rss < most_bytes:
        time.sleep(WEIGHING_INTERVAL_S)
    os._exit(1)


def _is_pdf(file: BinaryIO) -> bool:
    file.seek(0)
    return b"%PDF-" in file.read(1024)


def _draw_page(path: Path, number: int) -> Image.Image:
    import pypdfium2

    try:
        with closing(pypdfium2.PdfDocument(path)) as document:
            if not 1 <= number <= len(document):
                raise UnusablePlanError("no_pdf_page", "page", {"pages": len(document)})
            page = document[number - 1]
            scale = (LONGEST_SIDE - 0.01) / max(page.get_size())  # PDFium rounds the size up
            plan = page.render(scale).to_pil().convert("RGB")
            return _with_lines_restored(plan, _scan_side(page) / LONGEST_SIDE)
    except (pypdfium2.PdfiumError, ZeroDivisionError, ValueError):
        raise _no_picture() from None


def _scan_side(page: Any) -> int:
    """Return the longest side, in pixels, of the pictures on a PDF's page. It is 0 if there is none."""
    import pypdfium2.raw

    longest_side = 0
    for scan in page.get_objects(filter=[pypdfium2.raw.FPDF_PAGEOBJ_IMAGE]):
        metadata = scan.get_metadata()
        longest_side = max(longest_side, metadata.width, metadata.height)
    return longest_side


@contextmanager
def _opened(file: BinaryIO) -> Iterator[Image.Image]:
    """Yield a picture that is not decoded yet, unless it has too many pixels."""
    file.seek(0)
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(file, formats=("PNG", "JPEG", "WEBP")) as picture,
        ):
            limit = _most_megapixels(picture)
            if picture.width * picture.height > 1e6 * limit:
                raise UnusablePlanError("plan_pixels", "plan", {"limit": limit})
            yield picture
    except Image.DecompressionBombError:  # so large that Pillow will not even open it
        raise UnusablePlanError("plan_pixels", "plan", {"limit": MEGAPIXELS["JPEG"]}) from None
    except (OSError, ValueError, SyntaxError):
        raise _no_picture() from None


def _most_megapixels(picture: Image.Image) -> int:
    if picture.info.get("progressive"):
        return MEGAPIXELS["PNG"]
    return MEGAPIXELS.get(picture.format or "", MEGAPIXELS["JPEG"])  # a phone's JPEG may be called MPO


def is_small_picture(file: BinaryIO) -> bool:
    """Tell whether a file is a picture that needs no shrinking."""
    if _is_pdf(file):
        return False
    with _opened(file) as picture:
        return max(picture.size) <= LONGEST_SIDE


def draw_picture(file: BinaryIO) -> Image.Image:
    """Return a picture made small, on paper, and turned as its camera was held."""
    with _opened(file) as picture:
        shrinkage = max(max(picture.size) / LONGEST_SIDE, 1)
        width = max(round(picture.width / shrinkage), 1)
        height = max(round(picture.height / shrinkage), 1)
        decoded_share = PROGRESSIVE_SHARE if picture.info.get("progressive") else 1
        picture.draft(None, (ceil(decoded_share * width), ceil(decoded_share * height)))
        narrowed = _narrowed(picture, width)
        orientation = picture.getexif().get(ExifTags.Base.Orientation, 1)
    del picture  # to give its memory back
    small = narrowed.resize((width, height), Image.Resampling.HAMMING).convert("RGBA")
    del narrowed
    plan = _with_lines_restored(_on_paper(small), shrinkage)
    plan.getexif()[ExifTags.Base.Orientation] = orientation
    ImageOps.exif_transpose(plan, in_place=True)
    return plan


def _narrowed(picture: Image.Image, width: int) -> Image.Image:
    """Return a picture in full colour at another width.

    With a palette or one bit, Pillow would shrink it by dropping columns, and with them its thin lines.
    """
    narrowed = Image.new("RGBa", (width, picture.height))
    strip_height = ceil(STRIP_PIXELS / picture.width)
    white = _white_level(picture)
    for top in range(0, picture.height, strip_height):
        bottom = min(top + strip_height, picture.height)
        strip = picture.crop((0, top, picture.width, bottom))
        if strip.mode in _DEEP_GREY_MODES:
            strip = _in_eight_bits(strip, white)
        coloured = strip.convert("RGBA").convert("RGBa")
        narrowed.paste(coloured.resize((width, strip.height), Image.Resampling.HAMMING), (0, top))
    return narrowed


def _white_level(picture: Image.Image) -> float:
    """Return the value of the paper. A scanner may use only 12 of a file's 16 bits."""
    if picture.mode not in _DEEP_GREY_MODES:
        return 255
    extrema: Any = picture.getextrema()
    return float(extrema[1]) or 1


def _in_eight_bits(strip: Image.Image, white: float) -> Image.Image:
    values = strip.convert("F")
    grey = values.point(lambda value: value * (255 / white) + 0.5).convert("L")
    transparent_value = grey.info.pop("transparency", None)
    if transparent_value is not None:
        opaque = ImageMath.lambda_eval(lambda given: given["values"] != transparent_value, values=values)
        grey.putalpha(opaque.convert("L").point(lambda is_opaque: 255 if is_opaque else 0))
    return grey


def _on_paper(picture: Image.Image) -> Image.Image:
    """Return a picture on white. White lines on nothing, as from a CAD program's dark screen, go on black."""
    plan = Image.new("RGB", picture.size, "white")
    plan.paste(picture, mask=picture)
    extrema: Any = plan.convert("L").getextrema()
    is_blank = extrema[0] >= NEARLY_WHITE
    if is_blank and picture.getbbox():
        plan = Image.new("RGB", picture.size, "black")
        plan.paste(picture, mask=picture)
    return plan


def _with_lines_restored(plan: Image.Image, shrinkage: float) -> Image.Image:
    """Give thin lines their contrast back. Shrunk to a third, a line of one pixel keeps a third of it."""
    if shrinkage <= 1:
        return plan
    percent = min(round(100 * (shrinkage - 1)), MOST_SHARPENING_PERCENT)
    return plan.filter(ImageFilter.UnsharpMask(radius=2, percent=percent))
