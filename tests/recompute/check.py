"""Recomputes forecasts from a model's tables by the formulas of the manual, with none of slpforge's code.

tests/recompute/check.py PROGRAM
"""

import calendar
import csv
import math
import os
import subprocess
import sys
import tempfile
from datetime import UTC, date, datetime, timedelta

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
HOLIDAYS = {date(2023, 1, 1), date(2023, 5, 18), date(2023, 12, 25), date(2024, 1, 1), date(2024, 5, 9)}
LATITUDE, LONGITUDE = 52.0, 10.0


def slpforge(command):
    subprocess.run([sys.argv[1], *command.split(), "--quiet", "--force"], check=True)


def rows(path):
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def is_free(day):
    return day.weekday() >= 5 or day in HOLIDAYS


def day_type(rules, day):
    kinds = {WEEKDAYS[day.weekday()]}
    around = [day - timedelta(1), day + timedelta(1)]
    if day in HOLIDAYS:
        kinds.add("holiday")
    elif not is_free(day) and all(map(is_free, around)):
        kinds.add("bridge")
    at = f"{day:%m-%d}"
    for rule in rules:
        first, last = rule["from"], rule["to"]
        covers = first <= at <= last if first <= last else at >= first or at <= last
        if covers and kinds & set(rule["days"].split()):
            return rule["day_type"]
    raise AssertionError(f"{day} has no type")


def season(row, day):
    c = [float(value) for key, value in row.items() if key[0] == "c" and value]
    angle = 2 * math.pi * day.timetuple().tm_yday / (366 if calendar.isleap(day.year) else 365)
    assert row["function"] == "fourier"
    waves = range(1, len(c) // 2 + 1)
    return c[0] + sum(c[2 * k - 1] * math.cos(k * angle) + c[2 * k] * math.sin(k * angle) for k in waves)


def at_normal_weather(profile, times):
    """Reads the three tables alone."""
    rules = rows("model/calendar.csv")
    curve = next(row for row in rows("model/dynamization.csv") if row["profile"] == profile)
    kwh = {
        (r["day_type"], r["start"]): float(r["kwh"])
        for r in rows("model/profiles.csv")
        if r["profile"] == profile
    }
    return [kwh[day_type(rules, time.date()), f"{time:%H:%M}"] * season(curve, time.date()) for time in times]


def sun_elevation(time):
    """By Spencer's series, which is good to a few tenths of a degree."""
    hours = time.hour + time.minute / 60
    g = 2 * math.pi * (time.timetuple().tm_yday - 1 + (hours - 12) / 24) / 365
    cos, sin = math.cos, math.sin
    tilt = 0.006918 - 0.399912 * cos(g) + 0.070257 * sin(g) - 0.006758 * cos(2 * g) + 0.000907 * sin(2 * g)
    tilt += -0.002697 * cos(3 * g) + 0.00148 * sin(3 * g)
    lead = 0.001868 * cos(g) - 0.032077 * sin(g) - 0.014615 * cos(2 * g) - 0.040849 * sin(2 * g)
    angle, north = math.radians(15 * (hours - 12) + LONGITUDE) + lead, math.radians(LATITUDE)
    return math.degrees(math.asin(sin(north) * sin(tilt) + cos(north) * cos(tilt) * cos(angle)))


def term_values(term, weather):
    """For each hour of the weather."""
    threshold, width, half_life = (float(term[key]) for key in ("threshold", "width", "half_life_hours"))
    function = {
        "below": lambda x: width * math.log(1 + math.exp((threshold - x) / width)),
        "above": lambda x: width * math.log(1 + math.exp((x - threshold) / width)),
        "root": lambda x: math.sqrt(x / width),
        "decay": lambda x: math.exp(-x / width),
        "linear": lambda x: x / width,
        "step": lambda x: 1 / (1 + math.exp((threshold - x) / width)),
    }[term["function"]]
    values, state = {}, 0.0
    for row in weather:
        time = datetime.fromisoformat(row["timestamp"]).astimezone(UTC)
        given = {**row, "summer_time": 0, "sun_elevation": sun_elevation(time + timedelta(minutes=30))}
        state += (1 - 0.5 ** (1 / half_life) if half_life else 1) * (float(given[term["input"]]) - state)
        values[time] = function(min(max(state, float(term["lowest"])), float(term["highest"])))
    return values


def at_actual_weather(profile, times):
    weather, rules = rows("weather.csv"), rows("model/calendar.csv")
    terms = {term["term"]: term_values(term, weather) for term in rows("model/weather_terms.csv")}
    slopes = {(r["days"], r["start"]): r for r in rows("model/weather.csv") if r["profile"] == profile}
    normals = {(int(r["month"]), int(r["day"]), r["start"]): r for r in rows("model/normal_weather.csv")}
    daylight = {(r["day_type"], r["start"]): r for r in rows("model/normal_daylight.csv")}
    result = []
    for time, kwh in zip(times, at_normal_weather(profile, times), strict=True):
        start = f"{time:%H:%M}"
        slope = slopes["free" if is_free(time.date()) else "workday", start]
        normal = normals[time.month, time.day, start] | daylight[day_type(rules, time.date()), start]
        correction = sum(float(slope[name]) * (terms[name][time] - float(normal[name])) for name in terms)
        result.append(max(kwh + correction, 0.05 * kwh))
    return result


def compare(recompute, options, tolerance):
    slpforge(f"forecast model --customers all.csv --per-customer -o forecast.csv {options}")
    forecast = rows("forecast.csv")
    times = [datetime.fromisoformat(row["timestamp"]) for row in forecast]
    assert len(times) > 4000
    for profile in ("P1", "P2", "all"):
        pairs = zip(recompute(profile, times), forecast, strict=True)
        worst = max(abs(ours / float(row[profile]) - 1) for ours, row in pairs)
        print(f"{recompute.__name__}, {profile}: at most {worst:.2g} apart")
        assert worst < tolerance


def check():
    with open("holidays.txt", "w") as file:
        file.writelines(f"{day}\n" for day in sorted(HOLIDAYS))
    with open("all.csv", "w") as file:
        file.write("customer,annual_kwh,profile\n")
        file.writelines(f"{name},1000000,{name}\n" for name in ("P1", "P2", "all"))
    slpforge(
        "synth -o meters.csv --customers 40 --days 560 --slot-minutes 60 --timezone UTC --weather weather.csv"
    )
    for zone, more in (("Europe/Berlin", ""), ("UTC", "--weather weather.csv")):
        slpforge(f"import meters.csv -o meters.h5 --timezone {zone} --holidays holidays.txt")
        slpforge(
            f"derive meters.h5 -o model --day-types 12 --profiles 2 --location {LATITUDE},{LONGITUDE} {more}"
        )
        compare(at_normal_weather, "--from 2023-12-01 --to 2025-01-31", 1e-7)
    # The two formulas for the sun differ a little.
    compare(at_actual_weather, "--from 2023-12-01 --to 2024-06-30 --weather weather.csv", 5e-3)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        os.chdir(work)
        check()
