import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.report.creek import Creek
from tests.report.reader import Reader


@pytest.fixture(scope="package")
def reader_at_desk():
    """One tab for all tests, since a new one costs more than most of them do."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_page(offline=True, permissions=["clipboard-read", "clipboard-write"])
        page.set_default_timeout(120_000)
        yield Reader(page)
        browser.close()


@pytest.fixture
def read(reader_at_desk):
    """Opens pages. The test fails if any of them logs an error or asks for anything but itself."""
    reader = reader_at_desk
    reader.opened, reader.requests, reader.errors = [], [], []
    yield reader.open
    assert reader.errors == []
    assert reader.requests == reader.opened


@pytest.fixture(scope="package")
def creek(tmp_path_factory):
    return Creek(tmp_path_factory.mktemp("creek") / "it's a $tudy")
