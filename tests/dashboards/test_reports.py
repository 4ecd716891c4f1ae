import hashlib
import html
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from playwright.sync_api import expect
from pypdf import PdfReader

import slabwatch
from slabwatch.config.reading import load_site
from slabwatch.dashboards.plotting import thinned
from slabwatch.dashboards.record.present import written_record
from slabwatch.demo.sites import write_example
from slabwatch.store.folder import SiteFolder
from tests.helpers import day, logger_table, readings_of, serving, watched_page, write_site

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


def test_the_report_answers_first_and_no_view_is_long(site, page):
    page.goto((site / "reports" / "index.html").as_uri())
    assert page.locator(".answers dt").all_inner_texts() == [
        "Coating",
        "Heat",
        "Moisture",
        "Models",
        "Sensors",
    ]
    assert "Expected ready around" in page.inner_text(".answers")
    tabs = page.locator(".views a").all()
    assert len(tabs) == 8
    for tab in tabs[1:]:
        tab.click()
        page.wait_for_selector(f"{tab.get_attribute('href').replace('#', '[data-view=')}]:not(.away)")
        assert page.locator("figure:visible").count() == page.locator(".js-plotly-plot:visible").count()
        assert page.evaluate("document.body.scrollHeight < 3.2 * innerHeight")
    assert page.locator("img").count() == 0


def test_the_map_picks_and_one_time_range_holds_and_figures_can_be_saved(site, page):
    page.goto((site / "reports" / "history/2025-04-11/index.html").as_uri() + "#sensors")
    page.locator(".map a:visible", has_text=f"{MARKUP}:").locator("circle").click()
    figure = page.locator("figure:visible").first
    expect(figure.locator("b")).to_have_text(f"{MARKUP}: temperature")
    assert figure.locator(".legendtext").all_text_contents()[:2] == [MARKUP, "2D, as described"]
    page.locator("[data-bound]").first.fill("2025-03-01")
    page.click(".views a[href='#heat']")
    page.wait_for_selector("[data-view=heat] .js-plotly-plot")
    figure = page.locator("figure:visible").first
    assert figure.locator(".plot").evaluate("plot => plot.layout.xaxis.range[0]") == "2025-03-01"
    saved = {}
    for kind in ("csv", "svg"):
        with page.expect_download() as download:
            figure.locator(f"[value={kind}]").click()
        saved[kind] = download.value.path()
    assert "living-room: heat flux (simulated)" in saved["svg"].read_text()
    rows, trace = (
        pd.read_csv(saved["csv"]),
        slabwatch.open_site(site).figure("living-room: heat flux").data[0],
    )
    zoomed = trace.y[(trace.x >= np.datetime64("2025-03-01")) & ~np.isnan(trace.y)]
    assert rows[rows.series == html.unescape(trace.name)].value.tolist() == pytest.approx(zoomed, 1e-5)
    assert set(rows[rows.series.str.startswith("slab's")].quantity) == {"Slab, °C"}
    assert rows.simulated.all()


def test_the_slider_moves_the_section_and_printing_draws_every_view(site, browser):
    with watched_page(browser, 1280, 800) as page:
        page.goto((site / "reports" / "index.html").as_uri() + "#sections")
        ground = page.locator("figure:visible", has_text="the ground")
        last = ground.locator(".contourfill").first.inner_html()
        ground.locator("input").fill("0")
        assert ground.locator("output").inner_text() == "2025-01-31"
        assert ground.locator(".contourfill").first.inner_html() != last
        page.emulate_media(media="print")
        assert page.locator("[data-view]:visible").count() == 1
        page.evaluate("document.body.classList.add('whole'); dispatchEvent(new Event('beforeprint'))")
        assert page.locator("[data-view]:visible").count() == 8
        assert page.locator("figure:visible").count() == page.locator(".js-plotly-plot:visible").count() > 15


def test_a_thinned_figure_says_so_until_a_served_zoom_has_every_reading(tmp_path, browser):
    table = logger_table(days=6).resample("2min").interpolate()
    site = write_site(
        tmp_path / "dense", table + np.random.default_rng(1).normal(0, 0.02, table.shape).round(2)
    )
    results = slabwatch.run(site, "2025-01-07")
    with serving(site) as url, watched_page(browser, 1280, 800) as page:
        page.goto(f"{url}/sites/{site.name}/index.html#sensors")
        page.select_option("[data-view=sensors] select", label="room")
        figure = page.locator("figure:visible", has_text="room: RH")

        def saved():
            with page.expect_download() as download:
                figure.locator("[value=csv]").click()
            return pd.read_csv(download.value.path())

        assert saved().thinned.all()
        expect(figure.locator(".thinned")).to_contain_text("only the highest and lowest")
        page.locator("[data-bound]").first.fill("2025-01-05")
        expect(figure.locator(".thinned")).to_be_empty()
        rows = saved()
        wanted = results.sql("FROM readings WHERE point = 'room' AND quantity = 'rh' AND flag = ''")
        assert not rows.thinned.any()
        assert rows.value.tolist() == pytest.approx(wanted.value[-len(rows) :].tolist())
        assert 1400 < len(rows) < 1600  # two days of them

        plot, picked = figure.locator(".plot"), "{points: [{data: plot.data[0], x: '2025-01-06'}]}"
        plot.evaluate(f"plot => plot.emit('plotly_click', {picked})")
        expect(figure.locator(".traced")).to_contain_text("exports/logger.csv")
        box = {
            "xaxis.range[0]": "2025-01-05",
            "xaxis.range[1]": "2025-01-06",
            "yaxis.range[0]": 40,
            "yaxis.range[1]": 41,
        }
        plot.evaluate("(plot, box) => Plotly.relayout(plot, box).then(() => 0)", box)
        assert figure.locator(".plot").evaluate("plot => plot.layout.yaxis.range") == [40, 41]


def test_every_figure_comes_from_the_api_and_the_notebook_runs(site, tmp_path, monkeypatch):
    results = slabwatch.open_site(site)
    names = results.figure_names()
    assert len(set(names)) == len(names) == (site / "reports" / "index.html").read_text().count("<figure ")
    assert all(len(results.figure(name).data[0].x) for name in names)
    with pytest.raises(slabwatch.SlabwatchError, match="Did you mean"):
        results.figure("living room: heat flux")
    monkeypatch.chdir(tmp_path)
    notebook, made = json.loads((Path(__file__).parents[2] / "docs/tutorials/figures.ipynb").read_text()), {}
    for cell in (cell for cell in notebook["cells"] if cell["cell_type"] == "code"):
        exec("".join(cell["source"]).replace('"slabwatch-demo/drying-today"', repr(str(site))), made)
    assert made["figure"].layout.title.text == "living-room: heat flux (simulated)"
    assert "Simulated" in (tmp_path / "drying.svg").read_text()


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("en", ["No spot reading", "Signature", "Simulated"]),
        ("fi", ["Allekirjoitukset"]),
        ("sv", ["Underskrift"]),
    ],
)
def test_the_record_is_short_and_has_its_texts_the_calibration_and_the_exports_hash(site, language, words):
    pages = PdfReader(site / "reports" / f"record-1-living-room.{language}.pdf").pages
    text, export = " ".join(page.extract_text() for page in pages), site / "exports" / "simulated-slab-2.dat"
    assert len(pages) <= 3
    for word in [*words, "Ж", "NaCl", hashlib.sha256(export.read_bytes()).hexdigest()]:
        assert word in text


def test_sites_can_be_compared(site, cli, tmp_path):
    (season,) = json.loads(cli("compare", site, "--json", "--draw", tmp_path / "all.html").out)
    assert "living-room: middle" in (tmp_path / "all.html").read_text()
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


@pytest.mark.parametrize("language", ["en", "fi", "sv"])
def test_a_record_that_is_drawn_from_the_store_is_the_one_that_the_run_wrote(site, tmp_path, language):
    copy = shutil.copytree(site, tmp_path / "copy", ignore=shutil.ignore_patterns("reports", "cache"))
    written = site / "reports" / f"record-1-living-room.{language}.pdf"
    number = PdfReader(written).metadata.subject
    assert written_record(SiteFolder(copy), "record-1-living-room", number, language) == written.read_bytes()
