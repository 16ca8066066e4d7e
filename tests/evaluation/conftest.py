import shutil

import pytest


@pytest.fixture
def no_pictures(monkeypatch):
    """Drawing is most of the cost of a small run."""
    from vedette.reports import charts, pictures

    for module in (pictures, charts):
        monkeypatch.setattr(module, "render", lambda draw: pictures.Picture("data:,", "not drawn"))


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("google-chrome")
    if path is None:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--host-resolver-rules=MAP * ~NOTFOUND"])
