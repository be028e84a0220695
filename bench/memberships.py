"""Two uses of fuzzy memberships that the standard recipe does not have, tried on London 2013.

Each is set beside the plain way with the same day types, counts and scoring. The methods are written out
here, as they are not part of the product.
"""

import csv
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import h5py
import numpy as np
from accuracy import DATA_SETS
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

Values = NDArray[np.float64]
Labels = NDArray[np.int64]
TYPES, PATTERNS, PROFILES, FUZZIFIER, SEEDS = 8, 12, 12, 1.1, 3


@dataclass(frozen=True)
class Homes:
    """Those with a reading in nine slots of ten. A gap is NaN."""

    ids: list[str]
    kwh: Values  # [day, home, slot]
    type_of_day: Labels
    is_test: NDArray[np.bool_]

    @staticmethod
    def read(store: Path, test_days: set[date]) -> "Homes":
        with h5py.File(store) as file:
            kwh, ids = file["kwh"][:].astype(float), [one.decode() for one in file["customers"][:]]
            first = date.fromisoformat(file.attrs["first_date"].decode())
        days = [first + timedelta(day) for day in range(len(kwh))]
        kept = (np.isnan(kwh).mean(axis=(0, 2)) < 0.1) & (np.nanmean(kwh, axis=(0, 2)) > 0)
        types = np.array([2 * (day.month % 12 // 3) + (day.weekday() >= 5) for day in days])
        names = [one for one, is_kept in zip(ids, kept, strict=True) if is_kept]
        return Homes(names, kwh[:, kept], types, np.array([day in test_days for day in days]))

    def levels(self) -> Values:
        return np.asarray(np.nanmean(self.kwh[~self.is_test], axis=(0, 2)))

    def training_days(self, day_type: int) -> Values:
        """[day, home, slot], with a mean slot of 1. A gap takes the home's mean."""
        days = self.kwh[~self.is_test & (self.type_of_day == day_type)] / self.levels()[:, None]
        return np.asarray(np.where(np.isnan(days), np.nan_to_num(np.nanmean(days, axis=0), nan=1.0), days))

    def errors(self, profiles: Values, scored: NDArray[np.bool_]) -> Values:
        """Total, portfolio and customer error. `profiles` is [home, day type, slot]."""
        read = self.kwh[self.is_test][:, scored]
        forecast = (profiles * self.levels()[:, None, None])[scored][:, self.type_of_day[self.is_test]]
        excess = np.nan_to_num(forecast.transpose(1, 0, 2) - read)
        count = read.shape[1] // 25
        portfolios = [
            np.abs(excess[:, one::count].sum(axis=1)).sum() / np.nansum(read[:, one::count])
            for one in range(count)
        ]
        total, customer = np.abs(excess.sum(axis=1)).sum(), np.abs(excess).sum()
        errors: Values = np.array([total / np.nansum(read), np.mean(portfolios), customer / np.nansum(read)])
        return errors


def memberships_of(rows: Values, prototypes: Values, fuzzifier: float) -> Values:
    distances = cdist(rows, prototypes, "cityblock") + 1e-12
    powers = (distances.min(axis=1, keepdims=True) / distances) ** (2 / (fuzzifier - 1))
    return np.asarray(powers / powers.sum(axis=1, keepdims=True))


def c_means(rows: Values, weights: Values, start: Values, fuzzifier: float) -> Values:
    prototypes: Values = start
    for _ in range(25):
        shares = memberships_of(rows, prototypes, fuzzifier) ** fuzzifier * weights[:, None]
        prototypes = shares.T @ rows / (shares.sum(axis=0)[:, None] + 1e-300)
    return prototypes


def hard_groups(rows: Values, weights: Values, start: Values) -> Labels:
    return np.asarray(cdist(rows, c_means(rows, weights, start, 1.001), "cityblock").argmin(axis=1))


def group_means(values: Values, weights: Values, labels: Labels, fitted: NDArray[np.bool_]) -> Values:
    """For each home, the weighted mean over the fitted homes of its group."""
    means = np.empty_like(values)
    for label in np.unique(labels):
        members = fitted & (labels == label) if (fitted & (labels == label)).any() else fitted
        means[labels == label] = np.average(values[members], axis=0, weights=weights[members])
    return means


def compare(homes: Homes, classes: Labels, seed: int) -> dict[str, Values]:
    random, levels = np.random.default_rng(seed), homes.levels()
    everyone = np.ones(len(levels), dtype=bool)
    half = random.permutation(len(levels)) % 2 == 0
    mean_days, memberships, patterns = [], [], []
    for day_type in range(TYPES):
        days = homes.training_days(day_type)
        rows = days[:, half].reshape(-1, days.shape[2])
        start = rows[random.choice(len(rows), PATTERNS)]
        patterns.append(c_means(rows, np.tile(levels[half], len(days)), start, FUZZIFIER))
        own = memberships_of(days.reshape(-1, days.shape[2]), patterns[-1], FUZZIFIER)
        memberships.append(own.reshape(*days.shape[:2], -1).mean(axis=0))
        mean_days.append(days.mean(axis=0))
    means, shares = np.stack(mean_days, axis=1), np.stack(memberships, axis=1)

    by_means, by_shares = (values.reshape(len(levels), -1) for values in (means, shares))
    starts = random.choice(len(levels), PROFILES, replace=False)
    described = hard_groups(by_shares, levels, by_shares[starts])
    centres = np.unique(group_means(by_means, levels, described, everyone), axis=0)
    groupings = {
        "Profiles from the mean days": hard_groups(by_means, levels, by_means[starts]),
        "from the mean memberships": described,
        "from the mean days, started from those": hard_groups(by_means, levels, centres),
    }
    mixes = np.einsum("htp,tps->hts", group_means(shares, levels, classes, half), np.array(patterns))
    return {
        name: homes.errors(group_means(means, levels, labels, everyone), everyone)
        for name, labels in groupings.items()
    } | {
        "A class as its members' mean, for unseen homes": homes.errors(
            group_means(means, levels, classes, half), ~half
        ),
        "as a mix of patterns": homes.errors(mixes, ~half),
    }


def run(work: Path, folder: Path) -> None:
    data = DATA_SETS["London 2013"]
    homes = Homes.read(data.import_to(work, folder), data.test_days(folder))
    with (folder / "data/london-2013-attributes.csv").open() as file:
        rows = {row["customer"]: row for row in csv.DictReader(file)}
    classes = np.zeros(len(homes.ids), dtype=np.int64)
    for column in ("night_share", "winter_share"):
        values = np.array([float(rows[one][column] or "nan") for one in homes.ids])
        classes = 3 * classes + np.digitize(values, np.nanquantile(values, [1 / 3, 2 / 3]))
    results = [compare(homes, classes, seed) for seed in range(SEEDS)]
    print(f"Total / portfolio / customer error, as the mean of {SEEDS} seeds")
    for name in results[0]:
        errors = np.mean([one[name] for one in results], axis=0)
        print(f"| {name} | " + " / ".join(f"{100 * error:.2f}" for error in errors) + " |")
