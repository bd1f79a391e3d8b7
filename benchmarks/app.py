"""The app in a real browser: slider to first repaint, and a class of visitors."""

import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psutil
from playwright.sync_api import sync_playwright
from timing import report

from labkit.views.table import VIEWS

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.browser import harness

REPEATS, VISITORS = 10, 30

# Milliseconds from a key on the handle until `count` figures are redrawn and the frame is painted.
REPAINT = """(plots, [handle, key, count]) => new Promise((resolve) => {
  const start = performance.now();
  const painted = () => setTimeout(() => resolve(performance.now() - start));
  for (const plot of plots) {
    plot.once("plotly_afterplot", () => --count === 0 && requestAnimationFrame(painted));
  }
  handle.dispatchEvent(new KeyboardEvent("keydown", { key }));
})"""


def repaint(page, slider, key, count):
    handle = page.locator(f".lk-{slider} [role=slider]").element_handle()
    return page.locator(".js-plotly-plot").evaluate_all(REPAINT, [handle, key, count])


def repaints(browser, url, bare_url):
    bare, ours = (harness.open_page(browser, []) for _ in range(2))
    bare.goto(bare_url)
    bare.wait_for_selector(".js-plotly-plot .js-line")
    for name in VIEWS:
        ours.goto(f"{url}?view={name}")
        harness.finished(ours)
        times = []
        for turn in range(REPEATS + 1):
            key = ("ArrowLeft", "ArrowRight")[turn % 2]
            yardstick = repaint(bare, "n", key, 2)
            bare.wait_for_timeout(400)
            # The views redraw all their figures in one frame, so the first stands for all.
            times.append(
                (repaint(ours, "level" if name == "your_data" else "n", key, 1), yardstick)
            )
            harness.finished(ours)
        mine, theirs = (median(column) for column in zip(*times[1:], strict=True))
        report(
            f"`{name}`: slider to repaint ({mine:.0f} ms) ÷ a bare page ({theirs:.0f} ms)",
            mine / theirs,
            2,
        )
    for page in (bare, ours):
        page.context.close()


def class_visit(browser, url, server):
    """Megabytes in use while a class looks at all the views at once, and after it has left."""
    faults, names = [], list(VIEWS)
    pages = [harness.open_page(browser, faults) for _ in range(VISITORS)]
    for seat, page in enumerate(pages):
        page.goto(f"{url}?view={names[seat % len(names)]}", wait_until="commit")
    for page in pages:
        harness.finished(page)
        assert harness.plotted(page)
    assert not faults, faults
    present = server.memory_info().rss / 1e6
    for page in pages:
        page.context.close()
    time.sleep(30)  # the server keeps a session for a while, in case its visitor returns
    return present, server.memory_info().rss / 1e6


def visitors(browser, url, server):
    before = server.memory_info().rss / 1e6
    visits = [class_visit(browser, url, server) for _ in range(3)]
    print(
        f"All {VISITORS} visitors got their finished pages, three times. MB before: {before:.0f};"
    )
    print("with and after each class:", "; ".join(f"{a:.0f}, {b:.0f}" for a, b in visits))
    report("Server's memory after three classes ÷ before the first", visits[-1][1] / before, 1.1)


with TemporaryDirectory() as one, TemporaryDirectory() as other, sync_playwright() as playwright:
    bare_page = [str(Path(__file__).with_name("bare_page.py")), str(harness.free_port())]
    with harness.app_server(one) as (url, app), harness.serving(bare_page, other) as (bare_url, _):
        chromium = harness.launch(playwright)
        repaints(chromium, url, bare_url)
        visitors(chromium, url, psutil.Process(app.pid))
