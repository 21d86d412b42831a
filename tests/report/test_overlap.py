"""No two texts of a picture overlap, and none is cut off, as a browser draws them."""

import base64
import re
from itertools import combinations

import numpy as np
import pytest
import shapely

import georain
from tests.support import EXAMPLE, ROOT, save, shared, star

BOXES = """() => [document.querySelector('svg'), ...document.querySelectorAll('text')].map(item => {
    const box = item.getBoundingClientRect();
    return [item.textContent, box.left, box.top, box.right, box.bottom];
})"""


@pytest.fixture
def checked_texts(browser, tmp_path):
    """Check every picture of a network's report, and return the texts of the map."""

    def checked_texts(source, **options):
        (result,) = georain.run(source, tmp_path / "result.gpkg", **options).outputs
        html = georain.write_report(result).read_text("utf-8")
        page, found = browser.new_page(), {}
        for image, title in re.findall(r'base64,([^"]+)" alt="([^"]+)"', html):
            page.set_content(base64.b64decode(image).decode())
            (_, frame), *texts = ((text, shapely.box(*box)) for text, *box in page.evaluate(BOXES))
            assert [text for text, box in texts if not frame.buffer(1).contains(box)] == []
            assert [(a[0], b[0]) for a, b in combinations(texts, 2) if a[1].intersects(b[1])] == []
            found[title] = {text for text, _ in texts}
        return found["Map of the network"], html

    return checked_texts


def test_the_example(checked_texts):
    texts, html = checked_texts(EXAMPLE)
    hubs = re.findall(r"<figcaption><b>(.*?)</b>", html.partition('id="hubs"')[2])
    assert len(hubs) == 3
    assert {*hubs} <= texts
    assert not re.search(r"Hub \d", html)


def test_the_valley_with_its_profiles(checked_texts):
    dem, radios = ROOT / "examples" / "valley_invented_dem.tif", ROOT / "examples" / "radios.csv"
    _, html = checked_texts(ROOT / "examples" / "valley.csv", dem=dem, radios=radios)
    assert html.count('alt="Path profile"') >= 5


def test_the_fcc_register(checked_texts):
    texts, _ = checked_texts(shared("fcc_links.csv"), values={"threshold_dbm": -70}, worst=1)
    assert sum(text.startswith("Hub ") for text in texts) == 12


@pytest.mark.parametrize("spread_deg", [0.002, 3])
def test_hubs_with_long_names_in_one_corner(checked_texts, tmp_path, spread_deg):
    random = np.random.default_rng(5)
    hubs = np.vstack([random.uniform(0, spread_deg / 30, (11, 2)), [spread_deg] * 2])
    hubs += (-150, 60)
    names = [f"{n} Wide Water Works of the Western Hills" for n in range(12)]
    links = star(
        random.uniform(0, 360, 60),
        random.uniform(10, 40, 60) * spread_deg / 3,
        np.repeat(hubs, 5, axis=0).T,
        name_a=np.repeat(names, 5),
        fade_margin_db=1,
    )
    texts, _ = checked_texts(save(links, tmp_path / "in.gpkg"), snap_m=0)
    assert sum("Wide Water" in text for text in texts) == 12
