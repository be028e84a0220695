"""Applies the family of Hamelin's heat pumps as a German operator would, with nothing of slpforge's."""

import csv
import gzip
import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path
from statistics import mean, median
from zoneinfo import ZoneInfo

DATA = Path(__file__).resolve().parents[3] / "shared/data"
READINGS, WEATHER = DATA / "hamelin-sums-2019-2020.csv.gz", DATA / "hamelin-weather-2019-2020.csv.gz"
SKIPPED = 77


def slpforge(*arguments):
    command = [sys.argv[1], *map(str, arguments), "--json", "--force", "--quiet"]
    return json.loads(subprocess.run(command, check=True, capture_output=True, text=True).stdout)


def hourly(path, column):
    with gzip.open(path, "rt") as file:
        for row in csv.DictReader(file):
            if row[column]:
                start = datetime.fromisoformat(row["timestamp"]).astimezone(ZoneInfo("Europe/Berlin"))
                yield start, float(row[column])


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def readings_by_tmz(weights, reference, limit):
    """For each year, a TMZ, an hour and the kWh of each reading."""
    hours = defaultdict(list)
    for start, celsius in hourly(WEATHER, "temperature"):
        hours[start.date()].append(celsius)
    means = {day: mean(values) for day, values in hours.items() if len(values) > 12}
    years = defaultdict(list)
    for start, kwh in hourly(READINGS, "heat_pumps"):
        days = [start.date() - timedelta(back) for back in range(len(weights))]
        if all(day in means for day in days):
            equivalent = sum(w * means[day] for w, day in zip(weights, days, strict=True)) / sum(weights)
            years[start.year].append((max(reference - round(equivalent), limit), start.hour, kwh))
    return years


def specific_work(readings):
    return sum(kwh for _, _, kwh in readings) / sum(tmz / 24 for tmz, _, _ in readings)


def error_of(curves, readings, work):
    """In percent. A missing curve is that of the nearest TMZ."""
    nearest = {tmz: min((abs(own - tmz), own) for own, _ in curves)[1] for tmz in range(60)}
    wrong = sum(abs(work * curves[nearest[tmz], hour] - kwh) for tmz, hour, kwh in readings)
    return 100 * wrong / sum(kwh for _, _, kwh in readings)


def curves_from(readings, middle):
    cells, work = defaultdict(list), specific_work(readings)
    for tmz, hour, kwh in readings:
        cells[tmz, hour].append(kwh / work)
    return {cell: middle(values) for cell, values in cells.items()}


def curves_in(path, limit):
    rows = {int(row["tmz"]): [float(value) for value in list(row.values())[4:]] for row in rows_of(path)}
    energies = [sum(rows[tmz]) for tmz in sorted(rows)]
    assert min(rows) == limit and all(a < b for a, b in pairwise(energies)), "Energy must rise with the cold."
    return {
        (tmz, hour): mean(row[4 * hour : 4 * hour + 4]) for tmz, row in rows.items() for hour in range(24)
    }


if not READINGS.exists():
    sys.exit(SKIPPED)
with tempfile.TemporaryDirectory() as name:
    store, model, family = (Path(name) / file for file in ("s.h5", "model", "family.csv"))
    clock = ["--timezone", "Europe/Berlin", "--region", "DE-NI"]
    slpforge("import", READINGS, "-o", store, *clock, "--value-column", "heat_pumps")
    fit = ["--weather", WEATHER, "--location", "52.1,9.4", "--test-from", "2020-01-01", "--min-customers", 1]
    own = slpforge("derive", store, "-o", model, *fit)["errors"]["total_error_percent"]
    for weights, reference, limit in [([0.5, 0.3, 0.15, 0.05], 18, 1), ([8, 4, 2, 1], 17, 0)]:
        rule = ["--day-weights", ",".join(map(str, weights)), "--reference-temperature", reference]
        rule += ["--limiting-constant", limit]
        slpforge("export", model, "--format", "family", "--profile", "all", "-o", family, *rule)
        years = readings_by_tmz(weights, reference, limit)
        training, test = years[2019], years[2020]
        ours = error_of(curves_in(family, limit), test, specific_work(test))
        by_hand = error_of(curves_from(training, mean), test, specific_work(test))
        least = error_of(curves_from(test, median), test, specific_work(test))
        print(f"{rule}: model {own:.1f} %, family {ours:.1f} %, the means of 2019 {by_hand:.1f} %")
        print(f"  No family does better than {least:.1f} %, the medians of 2020 itself.")
        assert ours <= 1.02 * by_hand
        written = float(rows_of(family.with_suffix(".specific_work.csv"))[0]["specific_work_kwh_per_kelvin"])
        assert abs(written / specific_work(training) - 1) < 0.03, (written, specific_work(training))
