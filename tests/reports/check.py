"""Opens each command's report in a real browser.

python3 tests/reports/check.py PROGRAM CHROMIUM
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from browser import Browser

MARKUP = "<img src=x onerror=alert(1)>&amp"
FIGURES = "[...document.querySelectorAll('[data-figure]')].map(one => [one.dataset.figure, one.textContent])"
FINDINGS = "[...document.querySelectorAll('#findings li')].map(one => one.textContent)"
# Labels that touch each other, or reach out of their chart.
COLLISIONS = """[...document.querySelectorAll('svg')].flatMap(chart => {
  const frame = chart.getBoundingClientRect();
  const labels = [...chart.querySelectorAll('text')]
    .map(one => [one.textContent, one.getBoundingClientRect()]);
  const touch = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
                          Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
  const sticksOut = a => a.left < frame.left - 1 || a.right > frame.right + 1 ||
                         a.top < frame.top - 1 || a.bottom > frame.bottom + 1;
  return labels.filter(([, a], i) => sticksOut(a) || labels.slice(0, i).some(([, b]) => touch(a, b)))
               .map(([text]) => chart.ariaLabel + ': ' + text);
})"""


def problems_of(browser, page):
    browser.open(page)
    problems = browser.evaluate(COLLISIONS)
    for event in browser.events:
        if event["method"] == "Network.requestWillBeSent":
            url = event["params"]["request"]["url"]
            problems += [] if url == page.as_uri() or url.startswith("data:") else [f"it asks for {url}"]
        if event["method"] in ("Log.entryAdded", "Runtime.exceptionThrown"):
            problems.append(json.dumps(event["params"]))
    return problems


def check(browser, folder, least_charts):
    summary = json.loads((folder / "summary.json").read_text())
    assert (problems := problems_of(browser, folder / "report.html")) == [], problems
    assert browser.evaluate(FINDINGS) == summary["findings"]
    assert len(figures := browser.evaluate(FIGURES)) >= 2
    for pointer, text in figures:
        value = summary
        for key in pointer.split("/")[1:]:
            value = value[int(key) if isinstance(value, list) else key]
        assert text == f"{value:,.{len(text.partition('.')[2])}f}", (pointer, text, value)
    assert browser.evaluate("document.querySelectorAll('svg').length") >= least_charts
    assert browser.evaluate("document.querySelectorAll('script, img').length") == 0
    assert browser.pdf().startswith(b"%PDF")
    assert (folder / "report.html").stat().st_size < 5e6
    return browser.evaluate("document.body.textContent")


def main(program, chromium, work):
    def slpforge(*arguments):
        subprocess.run([program, *map(str, arguments), "--quiet"], cwd=work, check=True)

    store = f"{MARKUP}.h5"
    slpforge(
        "synth", "-o", "meters.csv", "--customers", 70, "--days", 420, "--slot-minutes", 60, "--missing", 0.02
    )
    header, rows = (work / "meters.csv").read_text().split("\n", 1)
    ids = [f"{MARKUP}{name}" for name in header.split(",")[1:]]
    (work / "meters.csv").write_text(",".join(["timestamp", *ids]) + "\n" + rows)
    slpforge("import", "meters.csv", "-o", store, "--timezone", "Europe/Berlin", "--region", "DE")
    slpforge(
        "derive",
        store,
        "-o",
        "derive",
        "--day-types",
        "3,6",
        "--profiles",
        "2,4",
        "--test-from",
        "2024-01-01",
    )
    slpforge(
        "derive",
        store,
        "-o",
        "votes",
        "--recipe",
        "bock",
        "--calendar",
        "bdew",
        "--profiles",
        "2:25",
        "--restarts",
        1,
    )
    slpforge("update", "state.h5", store, "-o", "update")
    for command in ("track", "target", "peaks"):
        slpforge(command, store, "-o", command)

    browser = Browser(chromium, work / "profile")
    try:
        (work / "faulty.html").write_text(
            '<img src="missing.png">'
            '<svg aria-label="chart"><text y="20">one</text><text y="22">two</text></svg>'
        )
        found = " ".join(problems_of(browser, work / "faulty.html"))
        assert "missing.png" in found and "chart: two" in found, "the checks find nothing in a faulty page"
        for name, charts in {
            "derive": 15,
            "votes": 30,
            "update": 6,
            "track": 5,
            "target": 20,
            "peaks": 11,
        }.items():
            text = check(browser, work / name, charts)
            assert (store in text) == (name not in ("update", "track")), name
            assert any(one in text for one in ids) == (name == "target"), name
    finally:
        browser.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1], sys.argv[2], Path(folder))
