"""The workbench in headless Chromium, and the API under load: python -m tests.benchmarks.web

Times are of the wall, as a user feels them, beside that of one evaluation in this process.
"""

import json
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import fitrules
from tests.benchmarks.timing import timed
from tests.web.serving import ROOT, chromium, serving, visiting

DESKTOP = json.loads((ROOT / "examples/desktop.json").read_bytes())
# From the key that ends the edit to the new number in the page.
_WATCH = """(expected) => {
  document.addEventListener("keydown", () => (window.edited = performance.now()), { once: true, capture: true });
  window.shown = new Promise((done) => new MutationObserver((_, watch) => {
    if (!document.querySelector(`.figure[data-value="${expected}"]`)) return;
    watch.disconnect();
    done((performance.now() - window.edited) / 1000);
  }).observe(document.body, { subtree: true, childList: true }));
}"""


def case_of(count):
    devices = [DESKTOP["devices"][0] | {"name": f"Q{n}", "power": 1 + n % 9} for n in range(count)]
    return DESKTOP | {"devices": devices}


def edits(browser, server, count):
    from tests.web import user

    case, ruleset = case_of(count), fitrules.load(DESKTOP["ruleset"])
    (server.folder / f"{count}.json").write_text(json.dumps(case))
    with visiting(browser, server) as page:
        start = time.perf_counter()
        page.get_by_text(f"{count}.json", exact=True).click()
        user.arrive(page)
        user.cell(page, 0, "power").wait_for()
        opening, seconds = time.perf_counter() - start, []
        for power in range(11, 18):
            case["devices"][0]["power"] = power
            alone, result = timed(lambda: ruleset.evaluate(case), clock=time.perf_counter)
            user.cell(page, 0, "power").dblclick()
            user.cell(page, 0, "power").locator("input").fill(str(power))
            page.evaluate(_WATCH, repr(result.outputs["failure_rate"]))
            page.keyboard.press("Enter")
            seconds.append(page.evaluate("window.shown"))
        start = time.perf_counter()
        page.locator(".cells").hover()
        page.mouse.wheel(0, 30 * count)
        user.cell(page, count - 1, "power").wait_for()
        scrolling = time.perf_counter() - start
    edit = statistics.median(seconds)
    print(
        f"{count:5} devices: opens in {opening:.1f} s, scrolls to its end in {scrolling:.2f} s; "
        f"an edit shows in {edit:.2f} s (best {min(seconds):.2f} s), {edit / alone:.0f}x an evaluation"
    )


def clients(server, count=8, each=10):
    ruleset, case, powers = fitrules.load(DESKTOP["ruleset"]), case_of(50), range(count * each)
    expected = [ruleset.evaluate(case, set={"devices.power": power / 8}).outputs for power in powers]

    def ask(power):
        return server.post("evaluate", case, set=f"devices.power={power / 8}").json["outputs"]

    in_turn, _ = timed(lambda: [*map(ask, powers)], clock=time.perf_counter)
    with ThreadPoolExecutor(count) as pool:
        at_once, answers = timed(lambda: [*pool.map(ask, powers)], clock=time.perf_counter)
    assert answers == expected
    print(
        f"{count} clients: {len(powers)} right answers, {at_once:.1f} s, {at_once / in_turn:.1f}x one client"
    )


def main():
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch, "project")).mkdir()
        with serving(folder) as server:
            with chromium() as browser:
                edits(browser, server, 50)
                edits(browser, server, 3000)
            clients(server)


if __name__ == "__main__":
    main()
