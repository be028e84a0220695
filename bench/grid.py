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


def run(work: Path) -> None:
    store = synthesize(work / "thesis.h5", 7793, 700, 60)
    counts = ("--day-types", ",".join(map(str, DAY_TYPES)), "--profiles", ",".join(map(str, PROFILES)))
    ours = slpforge("derive", store, "-o", work / "model", *counts, "--restarts", RESTARTS)
    with (work / "model/grid.csv").open() as grid:
        cells = len(list(csv.DictReader(grid)))
    require(cells == len(DAY_TYPES) * len(PROFILES), "the grid lacks cells")
    peak = ours.peak_bytes / MEGABYTE
    print(f"{cells} cells on 7,793 customers and 700 days: {ours.seconds:.0f} s, {peak:.0f} MB", flush=True)
    times = time_peer(store)
    ratio = statistics.median(times) * cells * RESTARTS / ours.seconds
    print(f"  one clustering by scikit-learn: {spread(times, ' s')}")
    print(f"  {cells} x {RESTARTS} of them: a ratio of {ratio:.0f}")
