"""Prints the tables of docs/accuracy.md."""

import csv
from pathlib import Path
from typing import Any

from harness import Run, slpforge

KINDS = ("total", "portfolio", "customer")


def errors(scores: dict[str, Any]) -> str:
    return " / ".join(f"{scores[kind + '_error_percent']:.2f}" for kind in KINDS)


def describe_choice(run: Run) -> str:
    chosen = run.result["chosen"]
    return f"{chosen['day_types_used']} x {chosen['profiles']}"


def measure(store: Path, split: list[object], legacy: Path, model: Path) -> dict[str, str]:
    """One data set's column."""
    runs = {
        recipe: slpforge("derive", store, "-o", model, "--recipe", recipe, "--legacy", legacy, *split)
        for recipe in ("bock", "keitsch", "standard")
    }
    ours = runs["standard"].result
    column = {"BDEW H0 table": errors(ours["legacy"]), "Baseline": errors(ours["baseline"])}
    column |= {f"`{recipe}`": errors(run.result["errors"]) for recipe, run in runs.items()}
    gains = ours["gain_over_baseline"]
    column["`standard` / baseline"] = " / ".join(f"{1 - gains[kind]['percent'] / 100:.3f}" for kind in KINDS)
    column["Gain in total error, 95 % interval"] = "{:.1f} to {:.1f} %".format(
        *gains["total"]["interval_95_percent"]
    )
    column |= {
        f"Day types x profiles or patterns, `{recipe}`": describe_choice(run) for recipe, run in runs.items()
    }

    for recipe in ("bock", "standard"):
        slpforge(
            "derive", store, "-o", model, "--recipe", recipe, "--day-types", 6, "--profiles", "2,25", *split
        )
        with (model / "grid.csv").open() as grid:
            totals = [f"{float(row['test_total_error_percent']):.2f}" for row in csv.DictReader(grid)]
        column[f"Total error from 2 to 25 profiles, `{recipe}`"] = " to ".join(totals)
    return column


def run(work: Path, folder: Path) -> None:
    data = folder / "data"
    sets: dict[str, tuple[str, list[object]]] = {
        "London 2013": ("london-2013", ["--test-dates", data / "london-2013-test-dates.txt"]),
        "London 2012-14": ("london-2012-2014", ["--test-from", "2013-02-28"]),
        "Cambridge": ("cambridge-2008-2010", ["--test-from", "2010-01-01"]),
    }
    columns = []
    for file, split in sets.values():
        store = work / f"{file}.h5"
        slpforge(
            "import",
            data / f"{file}.csv.gz",
            "-o",
            store,
            "--timezone",
            "Europe/London",
            "--region",
            "GB-ENG",
        )
        columns.append(measure(store, split, folder / "bdew/h0.csv", work / "model"))
    print("| | " + " | ".join(sets) + " |\n|---" + "|---" * len(sets) + "|")
    for row in columns[0]:
        print(f"| {row} | " + " | ".join(column[row] for column in columns) + " |")
