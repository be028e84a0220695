"""track on London 2013: how often it cries wolf, how soon it finds a planted behaviour, and its errors."""

import csv
import shutil
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path

import h5py
import numpy as np
from accuracy import DATA_SETS
from harness import slpforge
from numpy.typing import NDArray
from sklearn.cluster import KMeans
from track_scores import Floats, errors_of_static, errors_of_tracked

SLOTS = 48
FIRST = date(2013, 1, 1)
# The paper leaves these out of its errors. Static k-means is fitted on them.
WARM_UP_DAYS = 30


def charging(draw: np.random.Generator) -> Floats:
    """A car draws 3.6 kW for two to four hours, from between midnight and one, on six nights of seven."""
    kwh = np.zeros(SLOTS)
    start = draw.integers(3)
    kwh[start : start + draw.integers(4, 9)] = 1.8 * (draw.random() < 6 / 7)
    return kwh


def midday(draw: np.random.Generator) -> Floats:
    """A water heater draws 2 kW for three hours, from between eleven and twelve."""
    kwh = np.zeros(SLOTS)
    start = 22 + draw.integers(3)
    kwh[start : start + 6] = 1.0
    return kwh


def store_of(kwh: Floats, ids: list[str], work: Path) -> Path:
    """`kwh` is [day, customer, slot]. The clock is UTC, so that every day has all its slots."""
    stamps = np.datetime64(FIRST, "m") + 30 * np.arange(len(kwh) * SLOTS)
    with (work / "homes.csv").open("w") as file:
        print("timestamp", *ids, sep=",", file=file)
        for stamp, row in zip(stamps, kwh.transpose(0, 2, 1).reshape(-1, len(ids)), strict=True):
            print(stamp, ",".join(map("{:.3f}".format, row)).replace("nan", ""), sep=",", file=file)
    options = ("--timezone", "UTC", "--region", "GB-ENG", "--unit", "kWh")
    slpforge("import", work / "homes.csv", "-o", work / "homes.h5", *options)
    return work / "homes.h5"


def labels_in(folder: Path, ids: list[str], days: int) -> NDArray[np.int64]:
    """[day, customer], with 0 for no label."""
    places = {customer: place for place, customer in enumerate(ids)}
    labels = np.zeros((days, len(ids)), dtype=np.int64)
    with (folder / "labels.csv").open() as file:
        for day, customer, cluster in list(csv.reader(file))[1:]:
            labels[(date.fromisoformat(day) - FIRST).days, places[customer]] = int(cluster)
    return labels


def days_to_find(
    store: Path, behaviour: Callable[[np.random.Generator], Floats], start: int, work: Path, *options: object
) -> int | None:
    """Plants it in 5 % of the homes. It is found when most of them share a cluster that is mostly theirs."""
    planted, draw, days = work / "planted.h5", np.random.default_rng(start), start + 28
    shutil.copy(store, planted)
    with h5py.File(planted, "r+") as file:
        ids = list(file["customers"].asstr())
        homes = draw.choice(len(ids), len(ids) // 20, replace=False)
        kwh = file["kwh"][start:days]
        kwh[:, homes] += np.array([[behaviour(draw) for _ in homes] for _ in kwh])
        file["kwh"][start:days] = kwh
    slpforge("track", planted, "-o", work / "tracked", "--to", FIRST + timedelta(days - 1), *options)
    for day, labels in enumerate(labels_in(work / "tracked", ids, days)[start:], 1):
        cluster = np.bincount(labels[homes]).argmax()
        inside = (labels[homes] == cluster).sum()
        if 2 * inside > len(homes) and 2 * inside > (labels == cluster).sum():
            return day
    return None


def london(work: Path, folder: Path) -> tuple[Floats, list[str]]:
    with h5py.File(DATA_SETS["London 2013"].import_to(work, folder)) as file:
        return file["kwh"][1:366].astype(np.float64), list(
            file["customers"].asstr()
        )  # It starts on New Year's Eve.


def news(work: Path, folder: Path) -> None:
    kwh, ids = london(work, folder)
    parts = {"Tuning half": slice(0, None, 2), "Other half": slice(1, None, 2), "All homes": slice(None)}
    for name, part in parts.items():
        store = store_of(kwh[:, part], ids[part], work)
        for options in ((), ("--recipe", "eager")):
            result = slpforge("track", store, "-o", work / "tracked", *options).result
            print(name, *options, {key: result[key] for key in ("opened", "merged", "clusters", "rmse")})
        for behaviour in (charging, midday):
            days = [days_to_find(store, behaviour, start, work) for start in range(40, 340, 50)]
            print(f"  days to find {behaviour.__name__}: {days}", flush=True)


def profiles_in(folder: Path, count: int) -> list[dict[int, Floats]]:
    """For each day, its profiles by their clusters."""
    table = np.loadtxt(folder / "profiles.csv", delimiter=",", skiprows=1, dtype=str).reshape(-1, SLOTS, 5)
    days: list[dict[int, Floats]] = [{} for _ in range(count)]
    for rows in table:
        days[(date.fromisoformat(rows[0, 0]) - FIRST).days][int(rows[0, 1])] = rows[:, 4].astype(np.float64)
    return days


def errors(work: Path, folder: Path) -> None:
    """All methods see the same loads, divided by the same peaks, and are scored on the same complete days."""
    kwh, ids = london(work, folder)
    store = store_of(kwh, ids, work)
    loads = kwh / np.nanmax(kwh, axis=(0, 2))[None, :, None]
    first_days = loads[:WARM_UP_DAYS].reshape(-1, SLOTS)
    first_days = first_days[~np.isnan(first_days).any(axis=1)]
    print("| | Clusters | Opened, merged | With hindsight | Without |\n|---|---|---|---|---|")
    for recipe in ("standard", "eager", "le-ray"):
        options = ("--recipe", recipe, "--peaks", "period")
        result = slpforge("track", store, "-o", work / "tracked", *options).result
        profiles = profiles_in(work / "tracked", len(loads))
        count = round(np.mean([len(day) for day in profiles[WARM_UP_DAYS:]]))
        ours = errors_of_tracked(loads, labels_in(work / "tracked", ids, len(loads)), profiles, WARM_UP_DAYS)
        centres = KMeans(count, n_init=3, random_state=1).fit(first_days).cluster_centers_
        static = errors_of_static(loads, centres, WARM_UP_DAYS)
        events = f"{result['opened']}, {result['merged']}"
        print(f"| `{recipe}` | {count} | {events} | {100 * ours[0]:.2f} | {100 * ours[1]:.2f} |")
        print(f"| Static k-means | {count} | | {100 * static[0]:.2f} | {100 * static[1]:.2f} |")
