"""The app in a real browser: slider to first repaint, and a class of visitors."""

import os
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import psutil
from playwright.sync_api import sync_playwright
from timing import report

import labkit as lk
from labkit.views.table import VIEWS

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.browser import harness

REPEATS, VISITORS = 10, 30
ROWS = 2_000_000  # a file of 50 MB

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


def class_visit(browser, url, server, upload):
    """Megabytes in use after a class has looked at all the views, brought one file, and left."""
    faults, names = [], list(VIEWS)
    pages = [harness.open_page(browser, faults) for _ in range(VISITORS)]
    start = time.monotonic()
    for seat, page in enumerate(pages):
        page.set_default_timeout(600_000)
        page.goto(f"{url}?view={names[seat % len(names)]}", wait_until="commit")
    for page in pages:
        harness.finished(page)
        assert harness.plotted(page)
    seconds = time.monotonic() - start
    analyst = pages[names.index("your_data")]
    analyst.locator("input[type=file]").set_input_files(upload)
    analyst.locator(".lk-sentence", has_text=f"of {ROWS:,}").wait_for()
    assert not faults, faults
    present = server.memory_info().rss / 1e6
    for page in pages:
        page.context.close()
    time.sleep(30)  # the server keeps a session for a while, in case its visitor returns
    after = server.memory_info().rss / 1e6
    print(
        f"{VISITORS} finished pages in {seconds:.0f} s; {present:.0f} MB, then {after:.0f} MB",
        flush=True,
    )
    return after


def visitors(browser, url, server, upload):
    np.savetxt(upload, lk.MM1(rho=0.7).simulate(ROWS, rng=1))
    before = server.memory_info().rss / 1e6
    print(f"The server holds {before:.0f} MB before the first class")
    after = [class_visit(browser, url, server, upload) for _ in range(2)]
    report("Server's memory after two classes ÷ before the first", after[-1] / before, 1.1)


with TemporaryDirectory() as one, TemporaryDirectory() as other:
    bare_page = [str(Path(__file__).with_name("bare_page.py")), str(harness.free_port())]
    with harness.app_server(one) as (url, app), harness.serving(bare_page, other) as (bare_url, _):
        with sync_playwright() as playwright:
            repaints(harness.launch(playwright), url, bare_url)
        if hasattr(os, "nice"):  # a real class brings its own machines, so the server goes first
            os.nice(19)
        with sync_playwright() as playwright:
            visitors(harness.launch(playwright), url, psutil.Process(app.pid), Path(other, "x.csv"))
