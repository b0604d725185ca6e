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
from tests.benchmarks.timing import ratio, row, timed
from tests.web.serving import ROOT, chromium, serving, visiting

DESKTOP = json.loads((ROOT / "examples/desktop.json").read_bytes())
# From the key that ends the edit to the new number in the page.
_WATCH = """(expected) => {
  const note = () => (window.edited = performance.now());
  document.addEventListener("keydown", note, { once: true, capture: true });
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
        for power in range(11, 16):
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
    work, target = f"An edit shows its result, {count} devices", "a few tenths of a second" * (count == 50)
    ratio(work, "One evaluation", statistics.median(seconds), alone, target)
    row(f"The page opens; scrolls to row {count}", "", f"{opening:.1f} s; {scrolling:.2f} s")


def clients(server, count=8, each=5):
    ruleset, case, powers = fitrules.load(DESKTOP["ruleset"]), case_of(50), range(count * each)
    expected = [ruleset.evaluate(case, set={"devices.power": power / 8}).outputs for power in powers]

    def ask(power):
        return server.post("evaluate", case, set=f"devices.power={power / 8}").json["outputs"]

    in_turn, _ = timed(lambda: [*map(ask, powers)], clock=time.perf_counter)
    with ThreadPoolExecutor(count) as pool:
        at_once, answers = timed(lambda: [*pool.map(ask, powers)], clock=time.perf_counter)
    assert answers == expected
    ratio(f"{count} clients at once, all answered rightly", "One client", at_once, in_turn)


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
