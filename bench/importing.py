"""A gigabyte of long CSV into a store, beside polars reading it; and the memory of an import."""

import time
from pathlib import Path

import numpy as np
import polars as pl
from harness import MEGABYTE, require, slpforge, spread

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


def run(work: Path) -> None:
    file = work / "long.csv"
    for order in ("by customer", "by time", "shuffled"):
        total = write_rows(file, order)
        command = ("import", file, "-o", work / "store.h5", "--timezone", "Europe/London")
        ours, theirs = [], []
        for _ in range(REPEATS):
            imported = slpforge(*command)
            require(abs(imported.result["total_kwh"] / total - 1) < 1e-6, "the store has another total")
            ours.append(imported.seconds)
            start = time.perf_counter()
            table = pl.read_csv(file, try_parse_dates=True)
            theirs.append(time.perf_counter() - start)
            require(table["timestamp"].dtype.is_temporal(), "polars did not parse the dates")
            del table
        size = file.stat().st_size // MEGABYTE
        peak = slpforge(*command, "--memory", f"{size // 10}M").peak_bytes / MEGABYTE
        print(f"{size} MB of long CSV, {order}: import {spread(ours, ' s')}, polars {spread(theirs, ' s')}")
        print(
            f"  ratio {spread([b / a for a, b in zip(ours, theirs, strict=True)])}; peak {peak:.0f} MB with --memory {size // 10}M"
        )
