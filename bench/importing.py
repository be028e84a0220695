"""Long CSV files into a store, beside polars reading them; and the memory of an import."""

import hashlib
import os
import shutil
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import numpy.typing as npt
import polars as pl
from harness import BUILD, MEGABYTE, RELEASE, Run, ratios, release_program, require, slpforge, spread

REPEATS = 3
CUSTOMERS, INTERVALS = 1600, 17520
FILES = 8
Indices = npt.NDArray[np.int64]


def write_table(path: Path, customer: Indices, interval: Indices, random: np.random.Generator) -> float:
    """Returns the total."""
    times = np.datetime64("2023-01-01T00:00:00") + np.arange(interval.max() + 1) * np.timedelta64(30, "m")
    kwh = random.gamma(2.0, 0.1, len(customer)).round(3)
    pl.DataFrame(
        {
            "timestamp": pl.Series([f"{one}Z" for one in times]).gather(interval),
            "customer": pl.Series([f"MAC{one:06}" for one in range(CUSTOMERS)]).gather(customer),
            "kwh": kwh,
        }
    ).write_csv(path)
    return float(kwh.sum())


def write_rows(path: Path, order: str) -> float:
    """Returns the total."""
    random = np.random.default_rng(1)
    rows = np.arange(CUSTOMERS * INTERVALS)
    if order == "shuffled":
        random.shuffle(rows)
    by_time = order == "by time"
    customer, interval = (rows % CUSTOMERS, rows // CUSTOMERS) if by_time else divmod(rows, INTERVALS)
    return write_table(path, customer, interval, random)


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


def import_rows(file: Path, total: float, *options: str, program: Path = BUILD / "slpforge", ranks: int = 0, output: Path | None = None) -> Run:
    imported = slpforge(
        "import",
        file,
        "-o",
        output or file.with_suffix(".h5"),
        "--timezone",
        "Europe/London",
        *options,
        program=program,
        ranks=ranks,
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


def write_delivery(folder: Path, order: str) -> float:
    """Eight files with two years between them, split by customer or by time. Returns the total."""
    folder.mkdir()
    random = np.random.default_rng(1)
    intervals = 2 * INTERVALS
    rows = np.arange(CUSTOMERS * intervals // FILES)
    total = 0.0
    for file in range(FILES):
        customer, interval = divmod(rows, intervals if order == "by customer" else intervals // FILES)
        if order == "by customer":
            customer += file * CUSTOMERS // FILES
        else:
            interval += file * intervals // FILES
        total += write_table(folder / f"{file}.csv", customer, interval, random)
    return total


def shared(work: Path) -> None:
    """A delivery of several files: on all threads beside the release and polars, and on one and two ranks."""
    earlier = release_program()
    for order in ("by customer", "by time"):
        folder = work / "delivery"
        total = write_delivery(folder, order)
        os.sync()
        times: dict[str, list[float]] = defaultdict(list)
        stores = set()
        for _ in range(REPEATS):
            folder.with_suffix(".h5").unlink(missing_ok=True)
            times["release"].append(import_rows(folder, total, program=earlier).seconds)
            for name, ranks in (("ours", 0), ("one", 1), ("two", 2)):
                threads = ("--threads", "1") if ranks else ()
                folder.with_suffix(".h5").unlink()
                times[name].append(import_rows(folder, total, *threads, ranks=ranks).seconds)
                stores.add(hashlib.sha256(folder.with_suffix(".h5").read_bytes()).digest())
            times["polars"].append(sum(time_polars(file, True) for file in sorted(folder.iterdir())))
        require(len(stores) == 1, "threads or ranks have changed the store")
        size = sum(file.stat().st_size for file in folder.iterdir()) // MEGABYTE
        ours = times["ours"]
        print(f"{FILES} long CSV files {order}, {size} MB: import {spread(ours, ' s')}")
        print(f"  {RELEASE}: {spread(times['release'], ' s')}, a ratio of {ratios(times['release'], ours)}")
        print(f"  polars, told the format: {spread(times['polars'], ' s')}, {ratios(times['polars'], ours)}")
        print(f"  one rank of one thread: {spread(times['one'], ' s')}; two: {spread(times['two'], ' s')}")
        print(f"  two ranks over one: {ratios(times['one'], times['two'])}, with the same store")
        store = folder.with_suffix(".h5").rename(work / "earlier.h5")
        again = [import_rows(store, total, output=work / "again.h5").seconds for _ in range(REPEATS)]
        print(f"  taking over the store of {store.stat().st_size // MEGABYTE} MB: {spread(again, ' s')}")
        shutil.rmtree(folder)


def memory(work: Path) -> None:
    file = work / "long.csv"
    for order in ("by customer", "by time", "shuffled"):
        total = write_rows(file, order)
        limit = f"{file.stat().st_size // MEGABYTE // 10}M"
        run = import_rows(file, total, "--memory", limit)
        print(
            f"Import {order}, --memory {limit}: peak {run.peak_bytes / MEGABYTE:.0f} MB, {run.seconds:.1f} s"
        )
