"""Time the what-if of a report in headless Chromium, from a click on the map until the next frame is drawn.

python benchmarks/report_clicks.py results/report.html
"""

import argparse
import shutil
import statistics
from pathlib import Path

from playwright.sync_api import sync_playwright

CLICK = """async (share) => {
    const river = (window.river ??= JSON.parse(document.getElementById("map-data").textContent));
    const svg = document.querySelector(".map > svg");
    const node = Math.floor(share * river.x.length);
    const { x, y } = new DOMPoint(river.x[node], river.y[node]).matrixTransform(svg.getScreenCTM());
    const sensors = () => document.querySelectorAll(".chips li").length;
    const [before, start] = [sensors(), performance.now()];
    svg.dispatchEvent(new MouseEvent("click", { clientX: x, clientY: y }));
    await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
    if (sensors() === before) throw new Error("the click changed nothing");
    return performance.now() - start;
}"""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("report", type=Path)
    parser.add_argument("--clicks", type=int, default=30)
    options = parser.parse_args()
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(options.report.resolve().as_uri())
        page.wait_for_selector("[aria-busy], .chart:not(:has(.main-svg))", state="detached")
        page.locator(".map").scroll_into_view_if_needed()
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})
        times_ms = [page.evaluate(CLICK, click / options.clicks) for click in range(options.clicks)]
        metrics = {
            metric["name"]: metric["value"] for metric in tools.send("Performance.getMetrics")["metrics"]
        }
        sites = page.locator(".sites path").count()
    print(f"{options.report}: {sites:,} sites, {options.report.stat().st_size / 1e6:.1f} MB")
    print(f"click to frame: median {statistics.median(times_ms):.0f} ms, slowest {max(times_ms):.0f} ms")
    print(f"the page's own CPU time: {1000 * metrics['TaskDuration'] / options.clicks:.0f} ms a click")


if __name__ == "__main__":
    main()
