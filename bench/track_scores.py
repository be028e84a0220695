"""One footing for clusterings of daily loads.

Each error is the mean over the customer-days of the root mean square difference from a profile. It is taken
twice. With hindsight, a day gets the nearest of that day's profiles. Without, it gets the profile that its
customer had on the day before. A customer-day counts if it and the day before are complete.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def gaps(loads: Floats, profiles: Floats) -> Floats:
    """[customer, profile]"""
    result: Floats = np.sqrt(((loads[:, None] - profiles[None]) ** 2).mean(axis=2))
    return result


def errors_of_tracked(
    loads: Floats, labels: NDArray[np.int64], profiles: list[dict[int, Floats]], first: int
) -> tuple[float, float]:
    """`loads` is [day, customer, slot], and `labels` [day, customer]. Days from `first` on are scored."""
    hindsight, ahead = [], []
    for day in range(first, len(loads)):
        counts = ~np.isnan(loads[day - 1 : day + 1]).any(axis=(0, 2))
        if not counts.any():
            continue
        today = loads[day, counts]
        hindsight += list(gaps(today, np.array(list(profiles[day].values()))).min(axis=1))
        before = np.array([profiles[day - 1][label] for label in labels[day - 1, counts]]).reshape(
            today.shape
        )
        ahead += list(np.sqrt(((today - before) ** 2).mean(axis=1)))
    return float(np.mean(hindsight)), float(np.mean(ahead))


def errors_of_static(loads: Floats, centres: Floats, first: int) -> tuple[float, float]:
    """The profiles never change, and a customer's is the one nearest to its day."""
    labels = np.array([gaps(day, centres).argmin(axis=1) for day in loads])
    return errors_of_tracked(loads, labels, [dict(enumerate(centres))] * len(loads), first)
