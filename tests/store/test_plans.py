"""A plan keeps its thin lines whatever its file is like, and its drawing never harms the server."""

import io
import os
import threading
import time
import zlib

import pytest
from fpdf import FPDF
from PIL import ExifTags, Image, ImageCms, ImageDraw

from slabwatch.languages.reasons import Refusal
from slabwatch.store import plans
from slabwatch.store.plan_drawing import draw_picture
from slabwatch.store.plans import as_jpeg, read_plan

WIDTH, HEIGHT = 6000, 60  # it is shrunk to a third
LINES_X = (600, 1801, 3002, 4500)  # dropping two columns in three would lose some of these
VISIBLE = 70  # of 255: the least contrast that counts


def lined(mode, paper, ink):
    picture = Image.new(mode, (WIDTH, HEIGHT), paper)
    if mode == "P":
        picture.putpalette([255, 255, 255, 0, 0, 0, 0, 0, 0])
    for x in LINES_X:
        ImageDraw.Draw(picture).line((x, 0, x, HEIGHT), fill=ink)
    return picture


def saved(picture, kind="PNG", **options):
    picture.save(content := io.BytesIO(), kind, **options)
    return content


def contrasts(plan):
    """Return how far each line stands out from the paper, once the plan has been kept and served."""
    served = Image.open(io.BytesIO(as_jpeg(read_plan(io.BytesIO(as_jpeg(plan)))))).convert("L")
    row = served.crop((0, 10, served.width, 11)).tobytes()
    return [max(abs(grey - row[20]) for grey in row[x // 3 - 1 : x // 3 + 2]) for x in LINES_X]


PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


@pytest.mark.parametrize(
    ("mode", "paper", "ink", "options"),
    [
        ("1", 1, 0, {}),
        ("1", 0, 1, {}),
        ("P", 0, 1, {}),
        ("P", 2, 1, {"transparency": 2}),
        ("L", 255, 0, {}),
        ("LA", (0, 0), (0, 255), {}),
        ("I;16", 65535, 9000, {}),
        ("I;16", 4095, 500, {}),
        ("I;16", 0, 9000, {"transparency": 0}),
        ("RGB", "white", "red", {"icc_profile": PROFILE}),
        ("RGBA", (0, 0, 0, 0), "black", {}),
        ("RGBA", (0, 0, 0, 0), "white", {}),
        ("RGB", "white", "black", {"kind": "WEBP", "lossless": True}),
        ("RGB", "white", "black", {"kind": "JPEG", "progressive": True}),
        ("CMYK", (0, 0, 0, 0), (0, 0, 0, 255), {"kind": "JPEG"}),
    ],
)
def test_a_line_of_one_pixel_stays_visible_in_every_kind_of_picture(mode, paper, ink, options):
    plan = draw_picture(saved(lined(mode, paper, ink), **options))
    assert (plan.size, plan.mode) == ((2000, 20), "RGB")
    assert min(contrasts(plan)) >= VISIBLE


@pytest.mark.parametrize("kind", ["JPEG", "PNG"])
def test_a_photograph_is_turned_as_its_camera_was_held_and_only_once(kind):
    picture = Image.new("RGB", (80, 40), "white")
    picture.paste("black", (0, 0, 20, 20))
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6  # to be turned a quarter clockwise
    kept = as_jpeg(read_plan(saved(picture, kind, exif=exif)))
    plan = read_plan(io.BytesIO(kept))
    assert plan.size == (40, 80)
    assert plan.convert("L").getpixel((30, 10)) < 20


def dense_pdf(strokes):
    stream = zlib.compress(b"10 10 m 20 30 l S\n" * strokes, 1)
    return io.BytesIO(
        b"%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"
        b"2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        b"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 2384 1684]/Contents 4 0 R>>endobj\n"
        + f"4 0 obj<</Filter/FlateDecode/Length {len(stream)}>>stream\n".encode()
        + stream
        + b"\nendstream endobj\ntrailer<</Root 1 0 R>>\n%%EOF"
    )


def test_a_pdf_that_needs_too_much_memory_is_refused_with_the_cure_and_the_next_is_drawn():
    with pytest.raises(Refusal, match="take a screenshot"):
        read_plan(dense_pdf(1_500_000))
    assert read_plan(dense_pdf(10)).size == (2000, 1413)


def test_a_scan_in_a_pdf_keeps_its_lines():
    pdf = FPDF(unit="pt", format=(WIDTH, HEIGHT))
    pdf.add_page()
    pdf.image(lined("1", 1, 0), 0, 0, WIDTH, HEIGHT)
    assert min(contrasts(read_plan(io.BytesIO(bytes(pdf.output()))))) >= VISIBLE


@pytest.mark.parametrize(("mishap", "argument"), [(os._exit, 11), (time.sleep, 600)], ids=["crash", "hang"])
def test_a_drawing_that_crashes_or_hangs_is_refused(monkeypatch, mishap, argument):
    call = plans.partial(mishap, argument)
    monkeypatch.setattr(plans, "partial", lambda *_: call)
    monkeypatch.setattr(plans, "LONGEST_DRAWING_S", 0.5)
    with pytest.raises(Refusal, match="take a screenshot"):
        read_plan(dense_pdf(1))


def test_while_one_plan_is_drawn_another_is_told_to_wait_but_a_kept_one_is_served(monkeypatch):
    monkeypatch.setattr(plans, "LONGEST_WAIT_S", 0.01)
    monkeypatch.setattr(plans, "_DRAWING_LARGE", in_use := threading.Lock())
    with in_use:
        with pytest.raises(Refusal, match="again in a minute"):
            read_plan(dense_pdf(1))
        assert read_plan(saved(Image.new("RGB", (2000, 20)), "JPEG")).width == 2000


@pytest.mark.parametrize("content", [b"", b"%PDF-1.4 cut off", saved(lined("L", 255, 0)).getvalue()[:200]])
def test_a_broken_file_is_refused_as_no_picture(content):
    with pytest.raises(Refusal, match="neither a PDF"):
        read_plan(io.BytesIO(content))
