"""Time warping beside dtaidistance, a day of tracking, and an update beside a full derivation."""

import shutil
import time
from pathlib import Path

import h5py
import numpy as np
from dtaidistance import dtw
from harness import ratios, require, slpforge, spread, synthesize

REPEATS = 3


def warping(work: Path) -> None:
    store = work / "day.h5"
    slpforge("synth", "-o", store, "--customers", 6000, "--days", 1, "--slot-minutes", 30)
    with h5py.File(store) as file:
        rows = file["kwh"][0].astype(np.float64)
    print(f"Time warping between {len(rows)} days of 48 slots, against dtaidistance's C code")
    for band in (2, 8):
        kernels, commands = [], []
        for _ in range(REPEATS):
            ours = slpforge("distances", store, "-o", work / "matrix.h5", "--band", band)
            start = time.perf_counter()
            # Its window counts the diagonal, and for single values its "euclidean" cost is |x - y|.
            theirs = dtw.distance_matrix_fast(rows, window=band + 1, inner_dist="euclidean", compact=True)
            seconds = time.perf_counter() - start
            kernels.append(seconds / ours.result["kernel_seconds"])
            commands.append(seconds / ours.seconds)
        with h5py.File(work / "matrix.h5") as file:
            upper = file["distances"][:][np.triu_indices(len(rows), 1)]
        require(np.allclose(upper, np.asarray(theirs), rtol=1e-4), "the distances differ from dtaidistance's")
        print(f"  band {band}: {spread(kernels)} times as fast; with the file written, {spread(commands)}")


def tracking(work: Path) -> None:
    days = 240
    store = synthesize(work / "meters.h5", 13241, days, 60)
    runs = [slpforge("track", store, "-o", work / "tracked") for _ in range(REPEATS)]
    print(f"Tracking 13,241 meters for {days} days, in up to {runs[0].result['clusters']['most']} clusters")
    print(f"  {spread([run.seconds / days for run in runs], ' s')} a day, with the start and all files")


def month_against_derive(store: Path, month: tuple[str, str], split: list[object], work: Path) -> list[float]:
    """The time of adding a month to all that went before it, as shares of a full derive."""
    state, before = work / "state.h5", work / "before.h5"
    before.unlink(missing_ok=True)
    slpforge("update", before, store, "-o", work / "updated", "--to", np.datetime64(month[0]) - 1)
    shares = []
    for _ in range(REPEATS):
        shutil.copy(before, state)
        added = slpforge("update", state, store, "-o", work / "updated", "--from", month[0], "--to", month[1])
        shares.append(added.seconds / slpforge("derive", store, "-o", work / "derived", *split).seconds)
    return shares


def month_seconds(store: Path, first_day: int, history: str, work: Path) -> list[float]:
    """The time of adding the store's last month, January 2033, to a state that begins on `first_day`."""
    state, before = work / "state.h5", work / "before.h5"
    before.unlink(missing_ok=True)
    dates = ("--from", np.datetime64("2023-01-01") + first_day, "--to", "2032-12-31")
    slpforge("update", before, store, "-o", work / "updated", "--history", history, *dates)
    seconds = []
    for _ in range(REPEATS):
        shutil.copy(before, state)
        seconds.append(
            slpforge("update", state, store, "-o", work / "updated", "--from", "2033-01-01").seconds
        )
    return seconds


def updating(work: Path) -> None:
    store = synthesize(work / "years.h5", 2000, 731, 30)
    shares = month_against_derive(store, ("2024-12-01", "2024-12-31"), [], work)
    print(f"Adding a month to two years of 2,000 customers takes {spread(shares)} of the time of derive")
    decade = synthesize(work / "decade.h5", 2000, 3683, 30)
    one_year = month_seconds(decade, 3288, "1y", work)
    for name, seconds in (
        ("ten years in the state and one in the model", month_seconds(decade, 0, "1y", work)),
        ("ten years in both", month_seconds(decade, 0, "10y", work)),
    ):
        print(f"  With {name}: {ratios(seconds, one_year)} times the time with one year in both")
