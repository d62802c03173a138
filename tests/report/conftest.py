import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.report.creek import Creek
from tests.report.reader import Reader


@pytest.fixture(scope="package")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture
def read(browser):
    """Opens pages. The test fails if any of them logs an error or asks for anything but itself."""
    context = browser.new_context(viewport={"width": 1280, "height": 900}, offline=True)
    context.set_default_timeout(120_000)
    readers = []

    def open_page(path, **options):
        readers.append(Reader(context.new_page(), path, **options))
        return readers[-1]

    yield open_page
    context.close()
    for reader in readers:
        assert reader.errors == []
        assert reader.requests == [reader.address]


@pytest.fixture(scope="package")
def creek(tmp_path_factory):
    return Creek(tmp_path_factory.mktemp("creek") / "it's a $tudy")
