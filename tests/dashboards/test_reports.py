import hashlib
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader

import slabwatch
from slabwatch.config.site import load_site
from slabwatch.dashboards.plotting import thinned
from slabwatch.demo.sites import write_example
from tests.helpers import day, readings_of

MARKUP = "</script><img src=x onerror=alert(1)><b>Ж"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The demo's first site, with its heating on and with markup in its names."""
    path = tmp_path_factory.mktemp("site")
    last = write_example("drying-today", path, now=day(100))
    text = (path / "site.toml").read_text(encoding="utf-8").replace("Detached house", MARKUP)
    text = text.replace("\nfill_edge =", f'\n"{MARKUP}" =').replace('"fill_edge"', f'"{MARKUP}"')
    (path / "site.toml").write_text(
        text.replace("temperature = 25", "started = 2025-03-20"), encoding="utf-8"
    )
    assert [note for note in slabwatch.run(path, last).notes() if note["level"] != "hint"] == []
    return path


@pytest.mark.parametrize(
    ("language", "answer"), [("en", "Not ready"), ("fi", "Ei valmis"), ("sv", "Inte klar")]
)
def test_the_first_screen_answers_the_contractor(site, page, language, answer):
    page.goto((site / "reports" / "floor.en.html").as_uri())
    page.click(f"nav a[lang={language}]")
    assert answer in page.inner_text(".answer h2")
    assert page.inner_text("h1").startswith(MARKUP)
    assert page.is_visible("[data-as-of]")  # this page is old
    page.evaluate("document.querySelector('[data-as-of]').hidden = true")
    for part in (".answer .sign", ".day", ".now"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] < page.viewport_size["height"]


@pytest.mark.parametrize("report", ["index.html", "history/2025-04-11/index.html"])
def test_the_report_draws_its_figures_from_a_file(site, page, report):
    page.goto((site / "reports" / report).as_uri())
    figures = page.locator("figure").all()
    assert len(figures) > 15
    for figure in figures if report == "index.html" else figures[:1]:
        figure.scroll_into_view_if_needed()
        figure.locator(".xtitle").first.wait_for()
    assert MARKUP in page.locator("figure .legendtext").all_text_contents()
    assert page.locator("img").count() == 0


def test_the_slider_moves_the_section_and_printing_draws_everything(site, page):
    page.goto((site / "reports" / "index.html").as_uri())
    ground = page.locator("figure", has_text="the ground").first
    ground.scroll_into_view_if_needed()
    last = ground.locator(".contourfill").first.inner_html()
    ground.locator("input").fill("0")
    assert ground.locator("output").inner_text() == "2025-01-31"
    assert ground.locator(".contourfill").first.inner_html() != last
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".js-plotly-plot").count() == page.locator("figure").count()
    page.evaluate("dispatchEvent(new Event('afterprint'))")


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("en", ["No spot reading", "Signature", "Simulated"]),
        ("fi", ["Allekirjoitus"]),
        ("sv", ["Underskrift"]),
    ],
)
def test_the_record(site, language, words):
    pages = PdfReader(site / "reports" / f"record-1-living-room.{language}.pdf").pages
    text, export = " ".join(page.extract_text() for page in pages), site / "exports" / "simulated-slab-2.dat"
    assert len(pages) <= 2
    assert [
        word
        for word in [*words, "Ж", "NaCl", hashlib.sha256(export.read_bytes()).hexdigest()]
        if word not in text
    ] == []


def test_seasons_can_be_compared(site, cli):
    (season,) = json.loads(cli("compare", site, "--json").out)
    assert (season["name"], season["days"], season["simulated"]) == ("2024–2025", 71, True)
    assert season["total_kwh"] == pytest.approx(150 * season["mean_kwh_m2"])


@given(st.integers(0, 9999), st.integers(1, 5000), st.integers(20, 300))
def test_thinning_keeps_the_peaks(seed, count, limit):
    values = np.random.default_rng(seed).standard_normal(count)
    rows = thinned(np.arange(float(count)), values, limit)
    assert len(rows) <= limit + 2
    assert {0, count - 1, values.argmin(), values.argmax()} <= set(rows)


@pytest.mark.parametrize("name", ["site-c", "site-d"])
def test_the_simulated_exports_read_back_whole(tmp_path, name):
    last = write_example(name, tmp_path)
    readings = readings_of(tmp_path, last)[1]
    assert (readings.notes, set(readings.table.point)) == ([], set(load_site(tmp_path).points))
    assert readings.table.query("quantity == 'temperature' and flag == ''").value.between(-25, 35).all()
