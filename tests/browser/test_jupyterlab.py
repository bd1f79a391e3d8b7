from playwright.sync_api import expect

from tests.browser import harness

expect.set_options(timeout=harness.PATIENCE)


def test_the_first_notebook_opens_and_its_view_works(page, tmp_path):
    page.set_viewport_size({"width": 1366, "height": 2400})  # JupyterLab draws only what shows
    with harness.jupyter_server(tmp_path) as (url, _):
        page.goto(url)
        harness.run_notebook(page)
        lab = page.locator(".lk-lab")
        expect(lab.locator(".lk-sentence")).to_contain_text("of 10,000 observations")
        line = lab.locator(".js-line").first
        before = line.get_attribute("d")
        lab.locator(".widget-slider", has_text="Run length").get_by_role("slider").press(
            "ArrowLeft"
        )
        expect(lab.locator(".lk-sentence")).to_contain_text("of 7,000 observations")
        expect(line).not_to_have_attribute("d", before)

        plot = lab.locator(".nsewdrag").first.bounding_box()
        page.mouse.move(plot["x"] + 100, plot["y"] + 50)
        page.mouse.down()
        page.mouse.move(plot["x"] + 140, plot["y"] + 50, steps=4)
        page.mouse.up()
        page.wait_for_function(
            "document.querySelector('.js-plotly-plot')._fullData[0].x.length < 1000"
        )

        with page.expect_download() as download:
            lab.get_by_role("button", name="Plotted data").click()
        assert download.value.path().read_text("utf-8").startswith("panel,trace,x,y")
        page.goto("about:blank")  # or the page would report the server's end as an error
