"""Read a floor plan. It is always drawn anew, so that nothing but its pixels is kept, served or printed."""

import io
import warnings
from pathlib import Path
from typing import BinaryIO

from PIL import Image, ImageOps

from slabwatch.languages.reasons import Refusal

MAX_PLAN_BYTES, MAX_PLAN_PIXELS = 20_000_000, 60_000_000
LONGEST_SIDE = 2000  # pixels


def read_plan(file: Path | BinaryIO) -> Image.Image:
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(file, formats=("PNG", "JPEG", "WEBP")) as given,
        ):
            if given.width * given.height > MAX_PLAN_PIXELS:
                raise Image.DecompressionBombError
            given.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
            upright = ImageOps.exif_transpose(given).convert("RGBA")
    except Image.DecompressionBombError:
        raise Refusal("plan_pixels", "plan", limit=MAX_PLAN_PIXELS / 1e6) from None
    except (OSError, ValueError, SyntaxError):
        raise Refusal("no_picture", "plan") from None
    plan = Image.new("RGB", upright.size, "white")
    plan.paste(upright, mask=upright)
    return plan


def as_jpeg(plan: Image.Image) -> bytes:
    plan.save(content := io.BytesIO(), "JPEG", quality=85)
    return content.getvalue()
