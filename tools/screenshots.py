"""Take the manual's pictures again, from the simulated example sites."""

import io
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from benchmarks import listening

IMAGES = Path(__file__).parents[1] / "docs" / "images"
PHONE, DESKTOP, GAP = (375, 740), (1100, 700), 24


def picture(page: Page, address: str, size: tuple[int, int] = PHONE) -> Image.Image:
    page.set_viewport_size({"width": size[0], "height": size[1]})
    page.goto(address)
    page.wait_for_selector("[data-progress]", state="detached")
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def side_by_side(pictures: list[Image.Image]) -> Image.Image:
    whole = Image.new("RGB", (len(pictures) * (PHONE[0] + GAP) - GAP, PHONE[1]), "white")
    for number, picture in enumerate(pictures):
        whole.paste(picture, (number * (PHONE[0] + GAP), 0))
    return whole


def main() -> None:
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        served, studied = Path(scratch, "served"), Path(scratch, "studied")
        for folder, example in ((served, "drying-today"), (studied, "block-of-flats"), (studied, "site-a")):
            subprocess.run([sys.executable, "-m", "slabwatch", "demo", folder, "--only", example], check=True)
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(locale="en-GB")
        with listening("-m", "slabwatch", "serve", served, "--port", "0") as url:
            phones = [picture(page, f"{url}/sites/drying-today/{name}") for name in ("", "visit", "tools")]
            pictures = {
                "pages": side_by_side(phones),
                "verdict": phones[0],
                "new-site": picture(page, f"{url}/new"),
                "sites": picture(page, url, (PHONE[0], 420)),
                "board": picture(page, (studied / "block-of-flats/reports/floor.en.html").as_uri(), DESKTOP),
                "report": picture(page, (studied / "site-a/reports/index.html").as_uri(), DESKTOP),
            }
    for name, image in pictures.items():
        image.quantize().save(IMAGES / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main()
