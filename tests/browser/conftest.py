import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser import harness


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        if harness.find_browser(playwright) is None:
            stop = pytest.fail if os.environ.get("CI") else pytest.skip
            stop("No browser: install Chromium, or run `playwright install chromium`")
        yield harness.launch(playwright)


@pytest.fixture
def page(browser):
    """A page that fails its test on any console error or outside request."""
    faults = []
    page = harness.open_page(browser, faults)
    yield page
    page.context.close()
    assert faults == []
