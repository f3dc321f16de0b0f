import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.screen import FLAGS, Screen
from tests.helpers.outbreak import serve_outbreak

PATIENCE_MS = 45_000


@pytest.fixture(scope="package")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        path = os.environ.get("ALIGNVIEW_CHROMIUM") or shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def new_screen(browser):
    """A page in a browser profile of its own. Any script error fails the test."""
    contexts, errors = [], []

    def new_screen(url=None, watch_errors=True, watch_policy=True, **options):
        usual = {"viewport": {"width": 1300, "height": 760}, "reduced_motion": "reduce"}
        permissions = ["clipboard-read", "clipboard-write"]
        contexts.append(browser.new_context(permissions=permissions, **usual | options))
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: watch_errors and errors.append(error.stack))
        page.on(
            "console",
            lambda m: watch_policy and "Content Security" in m.text and errors.append(m.text),
        )
        return Screen(page).open(url) if url else Screen(page)

    yield new_screen
    for context in contexts:
        context.close()
    assert not errors


@pytest.fixture
def view(start_server, write, new_screen):
    """Serve some content and open it."""

    def view(content, *arguments, fragment="", **options):
        server = start_server(write(content), *arguments)
        screen = new_screen(server.url + fragment, **options)
        screen.server = server
        return screen

    return view


@pytest.fixture
def outbreak(start_server, new_screen):
    """Open the example as a new user sees it, once its tree is drawn."""
    server = serve_outbreak(start_server)

    def outbreak(**options):
        screen = new_screen(server.url, **options).until("stage.scene.layout.tree.drawn")
        screen.server = server
        return screen

    return outbreak
