"""Opening a page in a real browser."""

from contextlib import contextmanager
from pathlib import Path

QUIET = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
DESKTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 360, "height": 700}, "has_touch": True, "is_mobile": True}
# Whatever reaches past the window's edge, or scrolls sideways in a box of its own. A map shows a part on purpose.
CUT_OFF = """() => [...document.querySelectorAll("body *:not(.map *, defs *)")]
    .filter((part) => {
        const { left, right, width } = part.getBoundingClientRect();
        const scrolls = part.matches(".scrolls") && part.scrollWidth > part.clientWidth;
        return width && (left < 0 || right > innerWidth || scrolls);
    })
    .map((part) => part.outerHTML.slice(0, 100))"""


def settled(page):
    """Wait until the maps have taken in a change of size or view, and have placed their labels."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    page.locator(".moving").first.wait_for(state="detached")


@contextmanager
def opened(browser, path, device=DESKTOP):
    """The page; afterwards it must have asked for nothing, complained of nothing, and fit both widths."""
    address, complaints, requests = Path(path).resolve().as_uri(), [], []
    page = browser.new_page(**device)
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda what: complaints.append(what))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    settled(page)
    yield page
    assert page.locator("img, b").count() == 0
    for width in (1280, 360):
        page.set_viewport_size({"width": width, "height": 800})
        settled(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate(CUT_OFF) == []
    assert (complaints, requests) == ([], [address])
    page.close()
