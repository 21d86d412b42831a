import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from PIL import Image

import georain
from tests.support import EXAMPLE, cli, save, star, stations

HOSTILE = '<script>alert(1)</script> $\\frac{ & "x" 塔'


@pytest.fixture
def visit(browser, tmp_path):
    def visit(frame, **options):
        (result,) = georain.run(save(frame, tmp_path / "links.gpkg"), **options).outputs
        assert cli("report", result).exit_code == 0
        address, page, events = result.with_suffix(".html").as_uri(), browser.new_page(), []
        for name in ("console", "pageerror", "dialog", "requestfailed"):
            page.on(name, lambda event: events.append(event))
        page.on("request", lambda request: request.url == address or events.append(request.url))
        page.goto(address)
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert (events, page.locator("script").count()) == ([], 0)
        return page

    return visit


def test_the_example_with_a_hostile_name(visit):
    links = gpd.read_file(EXAMPLE).replace({"Berrini–Tatuapé": HOSTILE})
    links.loc[0, ["link_id", "frequency_ghz"]] = "<img src=x.png>", 0
    results = georain.predict(links)["link_attenuation"]
    missing = results.query("total_availability_percent < target_percent")
    missing = missing.sort_values("total_availability_percent")
    assert len(missing) > (~results.meets_target).sum()
    page = visit(links)
    assert (
        page.locator("h2").first.inner_text()
        == f"{len(missing)} of 62 links miss their availability target"
    )
    named = page.locator("#failing a").all_inner_texts()
    assert named[: len(missing)] == missing.link_id.tolist()
    assert page.locator(".sheet h2").all_inner_texts() == named
    assert page.locator("#worst figcaption b").first.inner_text() == HOSTILE
    assert page.locator("#rejected td").all_inner_texts()[0] == "<img src=x.png>"
    assert [page.locator(f"#{part} img").count() for part in ("map", "worst", "hubs")] == [1, 6, 3]
    assert "Souza" in page.locator("#method").inner_text()


@pytest.mark.parametrize(
    ("frame", "options", "verdict"),
    [
        (
            star([0, 90], 3, fade_margin_db=60),
            {"percent": 0.1, "band_tolerance": "inf"},
            "All 2 links meet their",
        ),
        (
            star(range(0, 360, 60), 5, (179.99, -17)),
            {"differential": "none"},
            "No link could be checked",
        ),
        (star([0, 90], 3, frequency_ghz=0), {}, "No link could be checked"),
        (
            stations([-47, -43], -23, elevation_deg=50, fade_margin_db=[3, 90]),
            {},
            "1 of 2 stations misses its",
        ),
        (
            pd.concat([star(0, 3, fade_margin_db=0), stations(-47, -23, elevation_deg=50)]),
            {},
            "1 of 1 path misses its",
        ),
    ],
)
def test_other_networks(visit, frame, options, verdict):
    assert visit(frame, **options).locator("h2").first.inner_text().startswith(verdict)


def test_a_large_network_gives_a_small_page(visit, tmp_path):
    random = np.random.default_rng(12)
    hubs = np.repeat(random.uniform((-52, -25), (-44, -18), (2000, 2)), 5, axis=0).T
    page = visit(
        star(random.uniform(0, 360, 10_000), random.uniform(1, 9, 10_000), hubs, fade_margin_db=30)
    )
    parts = "#failing tbody", ".sheet", "#hubs img"
    assert [page.locator(part).count() for part in parts] == [50, 50, 12]
    assert "Only the worst 50 of those" in page.locator("#sheets").inner_text()
    assert (tmp_path / "links_rain.html").stat().st_size < 1_500_000


def test_a_file_without_results_is_refused(tmp_path):
    done = cli("report", EXAMPLE, "-o", tmp_path / "page.html")
    assert (done.exit_code, "holds no results" in done.stderr) == (2, True)


def test_a_link_s_curves_are_saved(tmp_path):
    link = ["link", "--lat", 45, "--lon", 5, "--frequency-ghz", 23, "--length-km", 4, "--plot"]
    assert cli(*link, tmp_path / "curves.png").exit_code == 0
    with Image.open(tmp_path / "curves.png") as image:
        assert len(image.getcolors(10**6)) > 100
    assert "--overwrite" in cli(*link, tmp_path / "curves.png").stderr
    cli(*link, tmp_path / "curves.svg")
    assert "silva-mello" in (tmp_path / "curves.svg").read_text()
