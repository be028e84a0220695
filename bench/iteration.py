"""One fuzzy iteration beside one of each peer, on the same rows and cores."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import faiss
import h5py
import numpy as np
import skfuzzy
from harness import MEGABYTE, Run, ratios, require, slpforge, spread
from numpy.typing import NDArray
from sklearn.cluster import KMeans

FUZZIFIER = 1.3
# An iteration's time comes from a long run less a short one, so neither side pays for its set-up.
SHORT, LONG = 2, 32
SCIPY_NAMES = {"manhattan": "cityblock", "euclidean": "euclidean"}

Rows = NDArray[np.float32]


class Problem:
    """Invented days of 48 slots in a store, and a start."""

    def __init__(self, work: Path, customers: int, clusters: int) -> None:
        self.store, self.work = work / f"{customers}.h5", work
        if not self.store.exists():
            size = ("--customers", customers, "--days", 256, "--slot-minutes", 30)
            slpforge("synth", "-o", self.store, *size, "--timezone", "UTC")
        with h5py.File(self.store) as file:
            self.rows: Rows = file["kwh"][:].reshape(-1, 48)
        self.start: Rows = self.rows[np.random.default_rng(1).choice(len(self.rows), clusters)] + np.float32(
            0.01
        )

    def cluster(self, iterations: int, metric: str = "manhattan", fuzzifier: float = FUZZIFIER) -> Run:
        np.savetxt(self.work / "start.csv", self.start, delimiter=",")
        files = (self.store, "-o", self.work / "clusters", "--start", self.work / "start.csv")
        limits = ("--tolerance", 0, "--max-iterations", iterations)
        return slpforge("cluster", *files, "--metric", metric, "--fuzzifier", fuzzifier, *limits)

    def require_found(self, prototypes: Rows, peer: str) -> None:
        found = np.loadtxt(self.work / "clusters/prototypes.csv", delimiter=",")
        require(np.allclose(found, prototypes, rtol=2e-3), f"the prototypes differ from those of {peer}")


def milliseconds(iterate: Callable[[int], object]) -> float:
    def seconds(iterations: int) -> float:
        began = time.perf_counter()
        iterate(iterations)
        return time.perf_counter() - began

    return 1000 * (seconds(LONG) - seconds(SHORT)) / (LONG - SHORT)


def with_sklearn(rows: Rows, start: Rows, iterations: int) -> Rows:
    model = KMeans(len(start), init=start, n_init=1, max_iter=iterations, tol=0, algorithm="lloyd").fit(rows)
    require(model.n_iter_ == iterations, "scikit-learn stopped early")
    return np.asarray(model.cluster_centers_, dtype=np.float32)


def with_faiss(rows: Rows, start: Rows, iterations: int) -> Rows:
    model = faiss.Kmeans(rows.shape[1], len(start), niter=iterations, max_points_per_centroid=len(rows))
    model.train(rows, init_centroids=start)
    require(len(model.obj) == iterations, "faiss stopped early")
    return np.asarray(model.centroids, dtype=np.float32)


def run(work: Path) -> None:
    small, problem = Problem(work, 64, 10), Problem(work, 4096, 10)
    peers = {"scikit-learn": with_sklearn, "faiss": with_faiss}
    small.cluster(1, "euclidean", 1.000001)  # As good as hard.
    for name, peer in peers.items():
        small.require_found(peer(small.rows, small.start, 1), name)

    sides: dict[str, Callable[[int], object]] = {"slpforge": problem.cluster}
    sides |= {name: partial(peer, problem.rows, problem.start) for name, peer in peers.items()}
    times: dict[str, list[float]] = {name: [] for name in sides}
    for _ in range(5):
        for name, side in sides.items():
            times[name].append(milliseconds(side))
    ours = times["slpforge"]
    print(f"One fuzzy Manhattan iteration on {len(problem.rows)} x 48, 10 clusters: {spread(ours, ' ms')}")
    for name in peers:
        print(f"  a hard one of {name}: {spread(times[name], ' ms')}, a ratio of {ratios(times[name], ours)}")


def check_against_cmeans(problem: Problem, metric: str) -> None:
    # It starts from memberships.
    options = {"m": FUZZIFIER, "error": 0, "metric": SCIPY_NAMES[metric]}
    memberships = skfuzzy.cmeans_predict(problem.rows.T, problem.start, maxiter=1, **options)[0]
    theirs = skfuzzy.cmeans(problem.rows.T, len(problem.start), maxiter=2, init=memberships, **options)[0]
    problem.cluster(2, metric)
    problem.require_found(theirs, "scikit-fuzzy")


def beside_cmeans(work: Path) -> None:
    print("One fuzzy iteration on 2^20 x 48, beside scikit-fuzzy")
    for clusters in (10, 25):
        problem = Problem(work, 4096, clusters)
        for metric, scipy_name in SCIPY_NAMES.items():
            check_against_cmeans(Problem(work, 64, clusters), metric)
            script = Path(__file__).with_name("time_cmeans.py")
            command = [sys.executable, script, problem.store, clusters, FUZZIFIER, scipy_name]
            theirs = json.loads(
                subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE).stdout
            )
            ours = [milliseconds(partial(problem.cluster, metric=metric)) for _ in theirs["milliseconds"]]
            memory = (
                f"{problem.cluster(1, metric).peak_bytes / MEGABYTE:.0f} MB against {theirs['megabytes']}"
            )
            print(f"  {clusters} clusters, {metric}: {spread(ours, ' ms')}", end=", ")
            print(f"a ratio of {ratios(theirs['milliseconds'], ours)}; {memory}")
