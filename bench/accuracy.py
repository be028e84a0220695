"""Prints the tables of docs/accuracy.md."""

import csv
import gzip
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from random import Random
from statistics import mean
from typing import Any

import holidays
from analyses import compare_fits
from boosting import write_forecast
from following import month_against_derive
from harness import Run, ratios, slpforge, spread, synthesize

KINDS = ("total", "portfolio", "customer")


def errors(scores: dict[str, Any]) -> str:
    return " / ".join(f"{scores[kind + '_error_percent']:.2f}" for kind in KINDS)


def describe_choice(run: Run) -> str:
    chosen = run.result["chosen"]
    return f"{chosen['day_types_used']} x {chosen['profiles']}"


@dataclass(frozen=True)
class DataSet:
    file: str
    # The first test day, or a file of test days.
    test: str
    weather: str = "bedford-weather-2000-2014"
    location: tuple[float, float] = (51.8, 0.0)
    timezone: str = "Europe/London"
    region: str = "GB-ENG"
    # The one meter to keep, if not all.
    meter: str = ""

    def split(self, folder: Path) -> list[object]:
        period = (
            ["--test-dates", folder / "data" / self.test]
            if self.test.endswith(".txt")
            else ["--test-from", self.test]
        )
        return [*period, *(["--min-customers", 1] if self.meter else [])]

    def test_days(self, folder: Path) -> set[date]:
        if self.test.endswith(".txt"):
            return set(map(date.fromisoformat, (folder / "data" / self.test).read_text().split()))
        return {date.fromisoformat(self.test) + timedelta(day) for day in range(1000)}

    def weather_file(self, folder: Path) -> Path:
        return folder / f"data/{self.weather}.csv.gz"

    def with_weather(self, folder: Path) -> list[object]:
        return ["--weather", self.weather_file(folder), "--location={},{}".format(*self.location)]

    def import_to(self, work: Path, folder: Path) -> Path:
        source, store = folder / f"data/{self.file}.csv.gz", work / f"{self.file}.h5"
        if self.meter:
            with gzip.open(source, "rt") as file:
                rows = [f"{row['timestamp']},{row[self.meter]}\n" for row in csv.DictReader(file)]
            source = work / "meter.csv"
            source.write_text("".join([f"timestamp,{self.meter}\n", *rows]))
        slpforge("import", source, "-o", store, "--timezone", self.timezone, "--region", self.region)
        return store


DATA_SETS = {
    "London 2013": DataSet("london-2013", "london-2013-test-dates.txt"),
    "London 2012-14": DataSet("london-2012-2014", "2013-02-28"),
    "Cambridge": DataSet("cambridge-2008-2010", "2010-01-01"),
    "Sydney": DataSet(
        "sydney-2010-2012",
        "2011-07-01",
        "sydney-weather-2010-2013",
        (-33.9, 151.0),
        "Australia/Sydney",
        "AU-NSW",
    ),
    "Hamelin": DataSet(
        "hamelin-sums-2019-2020",
        "2020-01-01",
        "hamelin-weather-2019-2020",
        (52.1, 9.4),
        "Europe/Berlin",
        "DE-NI",
        "heat_pumps",
    ),
}


def total_share(result: dict[str, Any], key: str = "errors") -> str:
    return f"{result[key]['total_error_percent'] / result['baseline']['total_error_percent']:.3f}"


def public_holidays(data: DataSet) -> set[date]:
    country, subdivision = data.region.split("-")
    return set(holidays.country_holidays(country, subdiv=subdivision, years=range(2000, 2030)))


def measure(data: DataSet, work: Path, folder: Path) -> dict[str, str]:
    """One data set's column."""
    store, model, peer = data.import_to(work, folder), work / "model", work / "boosting.csv"
    derive = ("derive", store, "-o", model, *data.split(folder))
    runs = {
        f"`{recipe}`": slpforge(
            *derive, "--recipe", recipe, "--screen", "yes", "--legacy", folder / "bdew/h0.csv"
        )
        for recipe in (("standard",) if data.meter else ("bock", "keitsch", "standard"))
    }
    plain = runs["`standard`"].result
    write_forecast(
        store, data.weather_file(folder), data.location, data.test_days(folder), public_holidays(data), peer
    )
    runs["`standard` with weather"] = slpforge(*derive, *data.with_weather(folder), "--legacy", peer)
    ours = runs["`standard` with weather"].result

    column = {
        "Share: without weather": total_share(plain),
        "Share: derived with weather, applied at normal weather": total_share(ours, "normal_weather"),
        "Share: with weather": total_share(ours),
        "Share: gradient boosting with weather": total_share(ours, "legacy"),
        "Gain with weather, 95 % interval": "{:.0f} to {:.0f} %".format(
            *ours["gain_over_baseline"]["total"]["interval_95_percent"]
        ),
        "BDEW H0 table": errors(plain["legacy"]),
        "Baseline": errors(plain["baseline"]),
    }
    column |= {name: errors(run.result["errors"]) for name, run in runs.items()}
    column |= {f"Day types x profiles, {name}": describe_choice(run) for name, run in runs.items()}
    if market := ours["market"]:
        for name, key in (
            ("baseline", "baseline"),
            ("normal weather", "normal_weather"),
            ("actual weather", "errors"),
        ):
            column[f"Market: {name}"] = f"{market[key]['total_error_percent']:.2f}"
    column["Bias of the level"] = f"{ours['level_bias_percent']:+.1f}"
    for recipe in () if data.meter else ("bock", "standard"):
        slpforge(*derive, "--recipe", recipe, "--screen", "yes", "--day-types", 6, "--profiles", "2,25")
        with (model / "grid.csv").open() as grid:
            totals = [f"{float(row['test_total_error_percent']):.2f}" for row in csv.DictReader(grid)]
        column[f"Total error from 2 to 25 profiles, `{recipe}`"] = " to ".join(totals)
    return column


def run(work: Path, folder: Path) -> None:
    columns = [measure(data, work, folder) for data in DATA_SETS.values()]
    print("| | " + " | ".join(DATA_SETS) + " |\n|---" + "|---" * len(columns) + "|")
    for row in columns[2]:
        print(f"| {row} | " + " | ".join(column.get(row, "") for column in columns) + " |")


def unseen(work: Path, folder: Path) -> None:
    """London 2013, derived from one half of the homes and scored on the other."""
    data = DATA_SETS["London 2013"]
    derive = (
        "derive",
        data.import_to(work, folder),
        "-o",
        work / "model",
        *data.split(folder),
        *data.with_weather(folder),
    )
    attributes, noise, half = (
        folder / "data/london-2013-attributes.csv",
        work / "noise.csv",
        work / "half.txt",
    )
    ids = [line.split(",")[0] for line in attributes.read_text().splitlines()[1:]]
    draw = Random(1)
    noise.write_text(
        "customer,x,y,z\n"
        + "".join(f"{one},{draw.random()},{draw.random()},r{draw.randrange(6)}\n" for one in ids)
    )
    (work / "all.csv").write_text("profile\nall\n")
    shuffled = draw.sample(ids, len(ids))
    splits = {
        "Every other home": (ids[::2], ids[1::2]),
        "First and second half": (ids[:500], ids[500:]),
        "At random": (shuffled[:500], shuffled[500:]),
    }
    ways: dict[str, list[object]] = {
        "One profile": ["--classes", work / "all.csv"],
        "Attributes that are noise": ["--attributes", noise],
        "Classes by the attributes": ["--attributes", attributes],
    }
    print("| | " + " | ".join(splits) + " |\n|---" + "|---" * len(splits) + "|")
    for way, options in ways.items():
        cells = []
        for halves in splits.values():
            results = []
            for customers in halves:
                half.write_text("\n".join(customers))
                results.append(slpforge(*derive, *options, "--test-customers", half).result)
            gains = [
                mean(one["unseen"]["gain_over_baseline"][kind]["percent"] for one in results)
                for kind in KINDS
            ]
            cells.append(
                " / ".join(f"{1 - gain / 100:.3f}" for gain in gains)
                + f" ({max(len(one['classes']) for one in results)})"
            )
        print(f"| {way} | " + " | ".join(cells) + " |")


def weather_time(work: Path, folder: Path) -> None:
    """The time of derive with weather, over that without."""
    for name, data in DATA_SETS.items():
        derive = ("derive", data.import_to(work, folder), "-o", work / "model", *data.split(folder))
        pairs = [
            (slpforge(*derive).seconds, slpforge(*derive, *data.with_weather(folder)).seconds)
            for _ in range(5)
        ]
        without = [pair[0] for pair in pairs]
        ratio = ratios([pair[1] for pair in pairs], without)
        print(f"{name}: {spread(without, ' s')} without weather, and {ratio} times that with it")


def shortcuts(work: Path, folder: Path) -> None:
    """The samples beside --exact, over six seeds. Few customers would not use all of them."""
    data = DATA_SETS["London 2013"]
    cell = ("--recipe", "bock", "--day-types", 2, "--profiles", 8)
    invented = synthesize(work / "invented.h5", 3000, 365, 60)
    other = work / "other.h5"
    slpforge(
        "synth",
        "-o",
        other,
        "--customers",
        2500,
        "--slot-minutes",
        60,
        "--missing",
        0.02,
        "--days",
        365,
        "--seed",
        7,
    )
    cases = {
        "bock, London 2013": (data.import_to(work, folder), *data.split(folder), *cell),
        "bock, 3,000 invented customers": (invented, "--test-from", "2023-11-01", *cell),
        "bock, 2,500 others": (other, "--test-from", "2023-11-01", *cell),
        "standard, the 3,000": (invented, "--test-from", "2023-11-01", "--day-types", 16, "--profiles", 12),
    }
    for name, options in cases.items():
        for way in ([], ["--exact"]):
            runs = [
                slpforge("derive", *options, "-o", work / "model", "--seed", seed, *way)
                for seed in range(1, 7)
            ]
            ranges = [sorted(one.result["errors"][f"{kind}_error_percent"] for one in runs) for kind in KINDS]
            cells = " | ".join(f"{values[0]:.2f} to {values[-1]:.2f}" for values in ranges)
            print(
                f"| {' '.join([name, *way])} | {cells} | {mean(one.seconds for one in runs):.1f} s |",
                flush=True,
            )


def updates(work: Path, folder: Path) -> None:
    for title, month in (
        ("London 2012-14", ("2013-01-28", "2013-02-27")),
        ("Cambridge", ("2009-12-01", "2009-12-31")),
    ):
        name, test_from = DATA_SETS[title].file, DATA_SETS[title].test
        store = DATA_SETS[title].import_to(work, folder)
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
    store = DATA_SETS["London 2013"].import_to(work, folder)
    for command in ("track", "target", "peaks"):
        print("\n".join(slpforge(command, store, "-o", work / command).result["findings"]))
    compare_fits(store, work)
