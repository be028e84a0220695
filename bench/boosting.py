"""The peer for accuracy: gradient boosting of the mean load on the calendar, the sun and the weather."""

import csv
import gzip
from datetime import date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import h5py
import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter
from sklearn.ensemble import HistGradientBoostingRegressor

Array = NDArray[np.float64]


def mean_load(kwh: Array, is_training: NDArray[np.bool_]) -> tuple[Array, Array]:
    """Per unit of consumption, and the consumption behind each value. `kwh` is [day, customer, slot]."""
    present = ~np.isnan(kwh) & is_training[:, None, None]
    read = np.where(present, kwh, 0.0)
    load = np.ones((kwh.shape[0], kwh.shape[2]))
    for _ in range(3):
        sizes = read.sum(axis=(0, 2)) / np.maximum(np.einsum("dcs,ds->c", present, load), 1e-9)
        weights = np.einsum("dcs,c->ds", present, sizes)
        load = read.sum(axis=1) / np.maximum(weights, 1e-9)
    return load.ravel(), weights.ravel()


def weather_features(path: Path, seconds: Array, slots: int) -> list[Array]:
    """Each quantity now, and smoothed with half-lives of 12, 24 and 72 hours."""
    with gzip.open(path, "rt") as file:
        rows = list(csv.DictReader(file))
    features = []
    for name in ("temperature", "irradiance"):
        if known := [row for row in rows if row.get(name)]:
            middles = [datetime.fromisoformat(row["timestamp"]).timestamp() + 1800 for row in known]
            now = np.interp(seconds, middles, [float(row[name]) for row in known])
            keeps = [0.5 ** (24 / slots / hours) for hours in (12, 24, 72)]
            features += [now, *(now[0] + lfilter([1 - keep], [1, -keep], now - now[0]) for keep in keeps)]
    return features


def sun_height(seconds: Array, latitude: float, longitude: float) -> Array:
    days, north = seconds / 86400, np.radians(latitude)
    tilt = np.radians(-23.44) * np.cos(2 * np.pi * (days + 10) / 365.2422)
    angle = 2 * np.pi * (days + 0.5) + np.radians(longitude)
    return np.asarray(np.sin(north) * np.sin(tilt) + np.cos(north) * np.cos(tilt) * np.cos(angle))


def write_forecast(
    store: Path,
    weather: Path,
    location: tuple[float, float],
    test_days: set[date],
    free_days: set[date],
    output: Path,
) -> None:
    """Fits on the other days, and writes all days as a series that --legacy takes."""
    with h5py.File(store) as file:
        kwh = file["kwh"][:].astype(float)
        first, zone = (file.attrs[name].decode() for name in ("first_date", "timezone"))
    count, _, slots = kwh.shape
    days = [date.fromisoformat(first) + timedelta(day) for day in range(count)]
    times = [datetime.fromisoformat(first) + timedelta(slot / slots) for slot in range(count * slots)]
    seconds = np.array([time.replace(tzinfo=ZoneInfo(zone)).timestamp() + 43200 / slots for time in times])
    by_day = [(day.weekday(), day.timetuple().tm_yday, day in free_days) for day in days]
    features = np.column_stack(
        [
            np.repeat(by_day, slots, axis=0),
            np.tile(np.arange(slots), count),
            sun_height(seconds, *location),
            *weather_features(weather, seconds, slots),
        ]
    )
    load, weights = mean_load(kwh, np.array([day not in test_days for day in days]))
    seen = weights > 0
    model = HistGradientBoostingRegressor(
        max_iter=400, learning_rate=0.06, early_stopping=False, random_state=1
    )
    model.fit(features[seen], load[seen], sample_weight=weights[seen] / weights[seen].mean())
    forecast = np.maximum(model.predict(features), 0.0)
    output.write_text(
        "timestamp,kwh\n" + "".join(f"{t:%F %R},{v:.6f}\n" for t, v in zip(times, forecast, strict=True))
    )
