"""The manual's commands run, its links lead somewhere, and its lists are whole."""

import re
import shlex
import shutil

import pytest

import georain
from georain.models.registry import FAMILIES
from tests.support import ROOT, cli
from tools.generate import generated

PAGES = {
    path: path.read_text(encoding="utf-8")
    for pattern in ("*.md", "docs/**/*.md", "*/README.md")
    for path in ROOT.glob(pattern)
    if not path.parent.name.startswith(".")
}


def code(text):
    blocks = re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL)
    return [(kind, body) for kind, body in blocks if "georain" in body and "make " not in body]


@pytest.mark.parametrize(
    "page",
    [page for page, text in PAGES.items() if code(text) and page.name != "plugin.md"],
    ids=lambda page: page.name,
)
def test_the_commands_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("examples", "rasters", "tests/data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for kind, body in code(PAGES[page]):
        if kind == "python":
            exec(body, {})
            continue
        for line in body.splitlines():
            done = cli(*shlex.split(line)[1:])
            assert done.exit_code == 0, f"{line}\n{done.output}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / name).resolve() if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", PAGES[target].lower(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings
            ]


def test_every_model_is_described():
    for family, models in FAMILIES.items():
        page = PAGES[ROOT / "docs" / "models" / f"{family.replace('specific', 'rain')}.md"]
        assert all(f"`{name}`" in page for name in models)


def test_the_derived_files_are_up_to_date():
    stale = [path.name for path, text in generated().items() if path.read_text("utf-8") != text]
    assert not stale, "Run make generate."


def test_the_python_page_covers_every_public_name():
    page = PAGES[ROOT / "docs/python.md"]
    assert [n for n in georain.__all__[1:] if not re.search(rf"`{n}[`(]", page)] == []
