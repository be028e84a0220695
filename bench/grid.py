"""The largest grid of Bock's thesis, from the store to the model, beside scikit-learn."""

import csv
import statistics
import time
from pathlib import Path

import h5py
import numpy as np
from harness import MEGABYTE, require, slpforge, spread, synthesize
from iteration import with_sklearn

DAY_TYPES, PROFILES, RESTARTS = range(2, 21), range(2, 26), 20
CELLS = len(DAY_TYPES) * len(PROFILES)


def time_peer(store: Path) -> list[float]:
    """Of 50 iterations with 13 clusters on all rows. It takes no gaps, so they are filled."""
    with h5py.File(store) as file:
        rows = np.nan_to_num(file["kwh"][:].reshape(-1, 24), copy=False)
    start = rows[np.random.default_rng(1).choice(len(rows), 13)]
    times = []
    for _ in range(2):
        began = time.perf_counter()
        with_sklearn(rows, start, 50)
        times.append(time.perf_counter() - began)
    return times


def time_grid(work: Path, store: Path, recipe: str) -> float:
    counts = ("--day-types", ",".join(map(str, DAY_TYPES)), "--profiles", ",".join(map(str, PROFILES)))
    ours = slpforge(
        "derive", store, "-o", work / "model", "--recipe", recipe, *counts, "--restarts", RESTARTS
    )
    with (work / "model/grid.csv").open() as grid:
        require(len(list(csv.DictReader(grid))) == CELLS, "the grid lacks cells")
    figures = f"{ours.seconds:.0f} s, {ours.peak_bytes / MEGABYTE:.0f} MB"
    print(f"{CELLS} cells of {recipe} on 7,793 customers and 700 days: {figures}", flush=True)
    return ours.seconds


def run(work: Path) -> None:
    time_grid(work, synthesize(work / "thesis.h5", 7793, 700, 60), "standard")


def bock(work: Path) -> None:
    store = synthesize(work / "thesis.h5", 7793, 700, 60)
    seconds = time_grid(work, store, "bock")
    times = time_peer(store)
    ratio = statistics.median(times) * CELLS * RESTARTS / seconds
    print(f"  one clustering by scikit-learn: {spread(times, ' s')}")
    print(f"  {CELLS} x {RESTARTS} of them: a ratio of {ratio:.0f}")
