"""One fuzzy iteration beside one hard iteration of scikit-learn, on the same rows and cores."""

import time
from pathlib import Path

import h5py
import numpy as np
from harness import require, slpforge, spread
from numpy.typing import NDArray
from sklearn.cluster import KMeans

CLUSTERS = 10
FUZZIFIER = 1.3
# An iteration's time comes from a long run less a short one, so neither side pays for its set-up.
SHORT, LONG = 2, 52
REPEATS = 9

Rows = NDArray[np.float32]


def plain_update(rows: Rows, prototypes: Rows) -> NDArray[np.float64]:
    distances = np.stack(
        [np.abs(rows - prototype).sum(axis=1, dtype=np.float64) for prototype in prototypes], axis=1
    )
    memberships = distances ** (-2 / (FUZZIFIER - 1))
    weights = (memberships / memberships.sum(axis=1, keepdims=True)) ** FUZZIFIER
    return np.asarray(weights.T @ rows / weights.sum(axis=0)[:, None], dtype=np.float64)


def time_peer(rows: Rows, start: Rows, iterations: int) -> float:
    model = KMeans(CLUSTERS, init=start, n_init=1, max_iter=iterations, tol=0, algorithm="lloyd")
    began = time.perf_counter()
    model.fit(rows)
    seconds = time.perf_counter() - began
    require(model.n_iter_ == iterations, "scikit-learn stopped early")
    return seconds


def run(work: Path) -> None:
    store = work / "rows.h5"
    slpforge(
        "synth", "-o", store, "--customers", 4096, "--days", 256, "--slot-minutes", 30, "--timezone", "UTC"
    )
    with h5py.File(store) as file:
        rows: Rows = file["kwh"][:].reshape(-1, 48)
    start = rows[np.random.default_rng(1).choice(len(rows), CLUSTERS)] + np.float32(0.01)
    np.savetxt(work / "start.csv", start, delimiter=",")

    def time_ours(iterations: int) -> float:
        options = [
            "--metric",
            "manhattan",
            "--fuzzifier",
            FUZZIFIER,
            "--tolerance",
            0,
            "--max-iterations",
            iterations,
        ]
        return slpforge(
            "cluster", store, "-o", work / "clusters", "--start", work / "start.csv", *options
        ).seconds

    time_ours(1)
    found = np.loadtxt(work / "clusters/prototypes.csv", delimiter=",")
    require(np.allclose(found, plain_update(rows, start), rtol=1e-4), "the update differs from NumPy's")

    ours, peer = [], []
    for _ in range(REPEATS):
        ours.append(1000 * (time_ours(LONG) - time_ours(SHORT)) / (LONG - SHORT))
        peer.append(1000 * (time_peer(rows, start, LONG) - time_peer(rows, start, SHORT)) / (LONG - SHORT))
    print(f"One iteration on {len(rows)} x 48, {CLUSTERS} clusters")
    print(f"  slpforge, fuzzy, Manhattan: {spread(ours, ' ms')}")
    print(f"  scikit-learn, hard:         {spread(peer, ' ms')}")
    print(f"  ratio:                      {spread([b / a for a, b in zip(ours, peer, strict=True)])}")
