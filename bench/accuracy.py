"""Prints the tables of docs/accuracy.md."""

import csv
from pathlib import Path
from typing import Any

from analyses import compare_fits
from following import month_against_derive
from harness import Run, slpforge, spread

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


def import_set(folder: Path, name: str, work: Path) -> Path:
    store = work / f"{name}.h5"
    slpforge(
        "import",
        folder / f"data/{name}.csv.gz",
        "-o",
        store,
        "--timezone",
        "Europe/London",
        "--region",
        "GB-ENG",
    )
    return store


def data_sets(folder: Path) -> dict[str, tuple[str, list[object]]]:
    """Each one's file and test period."""
    return {
        "London 2013": ("london-2013", ["--test-dates", folder / "data/london-2013-test-dates.txt"]),
        "London 2012-14": ("london-2012-2014", ["--test-from", "2013-02-28"]),
        "Cambridge": ("cambridge-2008-2010", ["--test-from", "2010-01-01"]),
    }


def run(work: Path, folder: Path) -> None:
    sets = data_sets(folder)
    columns = [
        measure(import_set(folder, file, work), split, folder / "bdew/h0.csv", work / "model")
        for file, split in sets.values()
    ]
    print("| | " + " | ".join(sets) + " |\n|---" + "|---" * len(sets) + "|")
    for row in columns[0]:
        print(f"| {row} | " + " | ".join(column[row] for column in columns) + " |")


def shortcuts(work: Path, folder: Path) -> None:
    """The default beside --exact. Where they are over 0.1 points apart, also the spread of --exact."""
    for name, (file, split) in data_sets(folder).items():
        derive = ("derive", import_set(folder, file, work), "-o", work / "model", *split)
        fast, exact = slpforge(*derive), slpforge(*derive, "--exact")
        for way, one in (("default", fast), ("exact", exact)):
            print(f"{name}, {way}: {errors(one.result['errors'])} in {one.seconds:.1f} s")
        keys = [f"{kind}_error_percent" for kind in KINDS[:2]]
        if any(abs(fast.result["errors"][key] - exact.result["errors"][key]) > 0.1 for key in keys):
            runs = [exact, *(slpforge(*derive, "--exact", "--seed", seed) for seed in (2, 3, 4))]
            for key in keys:
                values = [one.result["errors"][key] for one in runs]
                print(f"  {key} of --exact with four seeds: {min(values):.2f} to {max(values):.2f}")


def updates(work: Path, folder: Path) -> None:
    for name, month, test_from in (
        ("london-2012-2014", ("2013-01-28", "2013-02-27"), "2013-02-28"),
        ("cambridge-2008-2010", ("2009-12-01", "2009-12-31"), "2010-01-01"),
    ):
        store = import_set(folder, name, work)
        shares = month_against_derive(store, month, ["--test-from", test_from], work)
        print(f"{name}: adding a month takes {spread(shares)} of the time of derive")
        for model in ("updated", "derived"):
            scores = slpforge("evaluate", work / model, store, "--from", test_from, "--known-only").result
            print(f"  {model}: {errors(scores['errors'])}")
        backtest = slpforge(
            "update", work / f"{name}.state", store, "-o", work / "updated", "--backtest"
        ).result["backtest"]
        for policy in ("updated", "frozen", "rederived"):
            print(f"  backtest over {backtest['periods']} periods, {policy}: {errors(backtest[policy])}")


def analyses(work: Path, folder: Path) -> None:
    store = import_set(folder, "london-2013", work)
    for command in ("track", "target", "peaks"):
        print("\n".join(slpforge(command, store, "-o", work / command).result["findings"]))
    compare_fits(store, work)
