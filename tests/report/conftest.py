import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.support import lacking


@pytest.fixture(scope="module")
def browser():
    program = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program or lacking("Chromium"))
