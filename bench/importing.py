"""Long CSV files into a store, beside polars reading them; and the memory of an import."""

import hashlib
import os
import shutil
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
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


def import_rows(
    file: Path,
    total: float,
    *options: str,
    program: Path = BUILD / "slpforge",
    ranks: int = 0,
    output: Path | None = None,
) -> Run:
    output = output or file.with_suffix(".h5")
    output.unlink(missing_ok=True)
    imported = slpforge(
        "import",
        file,
        "-o",
        output,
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


def deliveries(work: Path) -> Iterator[tuple[Path, float]]:
    """Each of the two, with its total."""
    for order in ("by customer", "by time"):
        folder = work / "delivery"
        total = write_delivery(folder, order)
        os.sync()
        size = sum(file.stat().st_size for file in folder.iterdir()) // MEGABYTE
        print(f"{FILES} long CSV files {order}, {size} MB")
        yield folder, total
        shutil.rmtree(folder)


def on_threads(work: Path) -> None:
    """Beside the release and polars; and taking over the store in a later import."""
    earlier = release_program()
    for folder, total in deliveries(work):
        ours, release, polars = [], [], []
        for _ in range(REPEATS):
            release.append(import_rows(folder, total, program=earlier).seconds)
            ours.append(import_rows(folder, total).seconds)
            polars.append(sum(time_polars(file, True) for file in sorted(folder.iterdir())))
        print(f"  import: {spread(ours, ' s')}")
        print(f"  {RELEASE}: {spread(release, ' s')}, a ratio of {ratios(release, ours)}")
        print(f"  polars, told the format: {spread(polars, ' s')}, a ratio of {ratios(polars, ours)}")
        store = folder.with_suffix(".h5")
        again = [import_rows(store, total, output=work / "again.h5").seconds for _ in range(REPEATS)]
        print(f"  taking over the store of {store.stat().st_size // MEGABYTE} MB: {spread(again, ' s')}")


def time_halves_apart(folder: Path) -> float:
    """Two imports at once that share nothing, each of half the files: the most that two cores give."""
    files = sorted(folder.iterdir())

    def import_half(half: int) -> None:
        own = files[half * FILES // 2 : (half + 1) * FILES // 2]
        store = folder.parent / f"half-{half}.h5"
        slpforge("import", *own, "-o", store, "--timezone", "Europe/London", "--threads", 1)
        store.unlink()

    start = time.perf_counter()
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(import_half, (0, 1)))
    return time.perf_counter() - start


def on_ranks(work: Path) -> None:
    """One and two ranks, of one thread each."""
    for folder, total in deliveries(work):
        times: dict[int, list[float]] = {1: [], 2: []}
        apart, stores = [], set()
        for _ in range(2 * REPEATS - 1):
            for ranks, seconds in times.items():
                seconds.append(import_rows(folder, total, "--threads", "1", ranks=ranks).seconds)
                stores.add(hashlib.sha256(folder.with_suffix(".h5").read_bytes()).digest())
            apart.append(time_halves_apart(folder))
        require(len(stores) == 1, "the ranks have changed the store")
        print(f"  one rank: {spread(times[1], ' s')}; two: {spread(times[2], ' s')}, with the same store")
        print(f"  a ratio of {ratios(times[1], times[2])}; the halves apart: {ratios(times[1], apart)}")


def memory(work: Path) -> None:
    file = work / "long.csv"
    for order in ("by customer", "by time", "shuffled"):
        total = write_rows(file, order)
        limit = f"{file.stat().st_size // MEGABYTE // 10}M"
        run = import_rows(file, total, "--memory", limit)
        print(
            f"Import {order}, --memory {limit}: peak {run.peak_bytes / MEGABYTE:.0f} MB, {run.seconds:.1f} s"
        )
