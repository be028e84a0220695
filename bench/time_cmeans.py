"""Times scikit-fuzzy in a process of its own, so that the peak memory is its own.

time_cmeans.py STORE CLUSTERS FUZZIFIER METRIC
"""

import json
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import skfuzzy


def main() -> None:
    store, clusters, fuzzifier, metric = sys.argv[1:]
    with h5py.File(store) as file:
        rows = file["kwh"][:].reshape(-1, 48)
    memberships = np.random.default_rng(1).random((int(clusters), len(rows)))
    times = []
    for _ in range(3):
        began = time.perf_counter()
        result = skfuzzy.cmeans(
            rows.T, int(clusters), float(fuzzifier), 0, 2, metric=metric, init=memberships
        )
        times.append(1000 * (time.perf_counter() - began) / result[5])
        del result
    peak = next(
        line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM")
    )
    print(json.dumps({"milliseconds": times, "megabytes": int(peak.split()[1]) // 1024}))


if __name__ == "__main__":
    main()
