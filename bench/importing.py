"""A gigabyte of long CSV into a store, beside polars reading it; and the memory of an import."""

import time
from pathlib import Path

import numpy as np
import polars as pl
from harness import BUILD, MEGABYTE, RELEASE, Run, ratios, release_program, require, slpforge, spread

REPEATS = 3
CUSTOMERS, INTERVALS = 1600, 17520


def write_rows(path: Path, order: str) -> float:
    """Returns the total."""
    random = np.random.default_rng(1)
    rows = np.arange(CUSTOMERS * INTERVALS)
    if order == "shuffled":
        random.shuffle(rows)
    by_time = order == "by time"
    customer, interval = (rows % CUSTOMERS, rows // CUSTOMERS) if by_time else divmod(rows, INTERVALS)
    times = np.datetime64("2023-01-01T00:00:00") + np.arange(INTERVALS) * np.timedelta64(30, "m")
    kwh = random.gamma(2.0, 0.1, len(rows)).round(3)
    pl.DataFrame(
        {
            "timestamp": pl.Series([f"{one}Z" for one in times]).gather(interval),
            "customer": pl.Series([f"MAC{one:06}" for one in range(CUSTOMERS)]).gather(customer),
            "kwh": kwh,
        }
    ).write_csv(path)
    return float(kwh.sum())


def time_polars(file: Path, told_format: bool) -> float:
    start = time.perf_counter()
    if told_format:
        stamps = pl.col("timestamp").str.to_datetime("%Y-%m-%dT%H:%M:%SZ", time_zone="UTC")
        table = pl.read_csv(file).with_columns(stamps)
    else:
        table = pl.read_csv(file, try_parse_dates=True)
    seconds = time.perf_counter() - start
    require(table["timestamp"].dtype.is_temporal(), "polars did not parse the dates")
    return seconds


def import_rows(file: Path, total: float, *options: str, program: Path = BUILD / "slpforge") -> Run:
    imported = slpforge(
        "import",
        file,
        "-o",
        file.with_suffix(".h5"),
        "--timezone",
        "Europe/London",
        *options,
        program=program,
    )
    require(abs(imported.result["total_kwh"] / total - 1) < 1e-6, "the store has another total")
    return imported


def speed(work: Path) -> None:
    file = work / "long.csv"
    total = write_rows(file, "by customer")
    ours = [import_rows(file, total).seconds for _ in range(REPEATS)]
    print(f"{file.stat().st_size // MEGABYTE} MB of long CSV: import {spread(ours, ' s')}")
    for told_format, way in ((True, "told the format"), (False, "finding the format")):
        theirs = [time_polars(file, told_format) for _ in range(REPEATS)]
        print(f"  polars, {way}: {spread(theirs, ' s')}, a ratio of {ratios(theirs, ours)}")


def beside_release(work: Path) -> None:
    """Finding what a file's columns are must not slow down a plain one."""
    earlier = release_program()
    file = work / "long.csv"
    total = write_rows(file, "by customer")
    ours, theirs = [], []
    for _ in range(2 * REPEATS - 1):
        theirs.append(import_rows(file, total, program=earlier).seconds)
        ours.append(import_rows(file, total).seconds)
    print(
        f"Import {spread(ours, ' s')}; {RELEASE}: {spread(theirs, ' s')}, a ratio of {ratios(theirs, ours)}"
    )


def memory(work: Path) -> None:
    file = work / "long.csv"
    for order in ("by customer", "by time", "shuffled"):
        total = write_rows(file, order)
        limit = f"{file.stat().st_size // MEGABYTE // 10}M"
        run = import_rows(file, total, "--memory", limit)
        print(
            f"Import {order}, --memory {limit}: peak {run.peak_bytes / MEGABYTE:.0f} MB, {run.seconds:.1f} s"
        )
