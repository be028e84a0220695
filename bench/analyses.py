"""target on ten million customer-days, and the fit of duration curves beside SciPy's."""

import csv
import time
from pathlib import Path

import h5py
import numpy as np
from harness import require, slpforge, spread, synthesize
from numpy.typing import NDArray
from scipy.optimize import curve_fit
from threadpoolctl import threadpool_limits

REPEATS = 3
Curve = NDArray[np.float64]


def targeting(work: Path) -> None:
    store = synthesize(work / "many.h5", 27400, 365, 30)
    runs = [slpforge("target", store, "-o", work / "targets") for _ in range(REPEATS)]
    words = [group["distinct_words"] for group in runs[0].result["day_groups"].values()]
    print(f"target on 10 million customer-days, with {words[0]} and {words[1]} distinct words")
    print(f"  {spread([run.seconds for run in runs], ' s')}")


def five_parameters(t: Curve, b: float, c: float, d: float, f: float, g: float) -> Curve:
    with np.errstate(over="ignore"):
        return np.asarray(1 - b * t**c + d / (1 + np.exp(f * (t - g))) - d / (1 + np.exp(f * g)))


def scipy_r_squared(readings: Curve) -> float:
    load = np.sort(readings[~np.isnan(readings)])[::-1]
    load /= load[0]
    t = np.linspace(0, 1, len(load))
    bounds = ([0, 0, 0.02, 25, 0.025], [1, 1, 1, np.inf, 1])
    found = curve_fit(five_parameters, t, load, p0=[0.9, 0.1, 0.05, 30, 0.2], bounds=bounds, max_nfev=2000)[0]
    return float(1 - np.sum((five_parameters(t, *found) - load) ** 2) / np.sum((load - load.mean()) ** 2))


def compare_fits(store: Path, work: Path, sampled: int = 60) -> None:
    """Both sides have one thread. SciPy gets a sample, and our time is that of the whole command."""
    with h5py.File(store) as file:
        parts = [file[name][:, :sampled] for name in ("kwh", "repeated_kwh") if name in file]
        ids = list(file["customers"].asstr()[:sampled])
    meters = np.concatenate(parts).astype(np.float64).transpose(1, 0, 2).reshape(sampled, -1)
    ratios = []
    for _ in range(REPEATS):
        run = slpforge("peaks", store, "-o", work / "peaks", "--all-models", "no", "--threads", 1)
        start = time.perf_counter()
        with threadpool_limits(1):
            theirs = np.array([scipy_r_squared(meter) for meter in meters])
        ratios.append(
            (time.perf_counter() - start) / sampled / (run.seconds / run.result["customers"]["used"])
        )
    with (work / "peaks/customers.csv").open() as table:
        found = {row["customer"]: float(row["r_squared"]) for row in csv.DictReader(table)}
    ours = np.array([found[name] for name in ids])
    require(np.median(ours) > np.median(theirs) - 1e-4, "SciPy's fits are better")
    print(f"Five-parameter fits: {spread(ratios)} times as fast as SciPy's curve_fit")
    print(f"  median R squared {np.median(ours):.4f} against {np.median(theirs):.4f}")
    print(
        f"  of {sampled}, {np.sum(ours > theirs + 1e-4)} fit better and {np.sum(ours < theirs - 1e-4)} worse"
    )


def curve_fits(work: Path) -> None:
    compare_fits(synthesize(work / "year.h5", 1000, 365, 30), work)
