"""The fused pass beside this machine's measured memory bandwidth and arithmetic peak."""

import json
import subprocess
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from harness import BUILD, spread

# For each value and cluster: two for the distance, and one for the sum. Memberships are not counted.
OPERATIONS = 3

Round = dict[str, Any]


def describe(rounds: list[Round]) -> None:
    # The best that any round saw, so that a slow moment cannot flatter the shares.
    bandwidth, peak = (max(float(one[limit]) for one in rounds) for limit in ("bandwidth", "peak"))

    def over(figure: Callable[[Round], float], unit: str = "") -> str:
        return spread([figure(one) for one in rounds], unit)

    def shares(metric: str) -> str:
        reading = over(lambda one: 100 * 4 * one["values"] / one[f"{metric} 2"] / bandwidth, " %")
        computing = over(lambda one: 100 * 25 * OPERATIONS * one["values"] / one[f"{metric} 25"] / peak, " %")
        return f"2 clusters {reading} of the bandwidth; 25 clusters {computing} of the peak"

    def against_manhattan(case: str) -> str:
        return over(lambda one: one[f"{case} 10"] / one["manhattan 10"])

    print(f"{rounds[0]['target']}: {bandwidth / 1e9:.1f} GB/s, {peak / 1e9:.0f} G operations/s")
    for metric in ("manhattan", "euclidean"):
        print(f"  {metric}: {shares(metric)}")
    print(f"  manhattan, 10 clusters: {over(lambda one: 1000 * one['manhattan 10'], ' ms')}")
    for case in ("gaps", "exponential", "euclidean", "whole exponent"):
        print(f"  {case}: {against_manhattan(case)} times that")


def blas_peak() -> float:
    """Multiply-adds a second in a large product of float32, on the best vector target."""
    size = 3072
    matrix = np.ones((size, size), dtype=np.float32)
    return size**3 / min(timeit.repeat(lambda: matrix @ matrix, number=1, repeat=7))


def run(_work: Path) -> None:
    print(f"NumPy's BLAS: {blas_peak() / 1e9:.0f} G multiply-adds/s")
    seen = set()
    for target in ("best", "avx2"):
        done = subprocess.run([BUILD / "bench/cpu_pass", target], check=True, capture_output=True, text=True)
        rounds = [json.loads(line) for line in done.stdout.splitlines()]
        if rounds[0]["target"] not in seen:
            describe(rounds)
        seen.add(rounds[0]["target"])
