"""The workbook of formulas, as LibreOffice computes it, against forecast."""

import csv
import datetime
import shutil
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest
import slpforge

pytestmark = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")


def computed(book, folder, profile, date, celsius=()):
    """The rows of the sheet Load. `celsius` runs back from the day after the date."""
    for row, value in enumerate([profile, 4200, date, celsius[1] if len(celsius) else None], 4):
        book["Load"].cell(row, 2).value = value
    for row in (2, *range(4, 64)) if "Temperatures" in book else ():
        book["Temperatures"].cell(row, 2).value = celsius[row - 2] if row - 2 < len(celsius) else None
    book.save(folder / "filled.xlsx")
    settings = f"-env:UserInstallation={(folder / 'settings').as_uri()}"
    command = [
        "env",
        "-u",
        "LD_PRELOAD",
        "soffice",
        settings,
        "--headless",
        "--convert-to",
        "csv",
        "filled.xlsx",
    ]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    with (folder / "filled.csv").open(errors="replace") as file:
        return list(csv.reader(file))


def assert_is_forecast(rows, model, profile, date, weather, tolerance):
    customer = pd.DataFrame({"customer": ["new"], "annual_kwh": [4200], "profile": [profile]})
    expected = model.forecast(customer, date, date, weather=weather)["kwh"]
    slots = {row[0]: (float(row[1]), int(row[2])) for row in rows[17:]}
    assert [slots[start][0] for start in expected.index.strftime("%H:%M")] == pytest.approx(
        list(expected), rel=tolerance
    )
    assert sum(count for _, count in slots.values()) == len(expected)
    assert float(rows[8][1]) == pytest.approx(expected.sum(), rel=tolerance)
    return expected


def test_the_formulas_give_the_forecast(model, tmp_path):
    book = openpyxl.load_workbook(model.export(tmp_path / "book.xlsx", "formulas", year=2025).path)
    profile = model["profiles"]["profile"].iloc[0]
    for date in (datetime.date(2025, 3, 30), datetime.date(2026, 10, 25)):
        assert_is_forecast(computed(book, tmp_path, profile, date), model, profile, date, None, 1e-6)

    for date, mean in ((datetime.date(2028, 2, 29), -4), (datetime.date(2025, 7, 6), 24)):
        celsius = list(np.round(mean + np.random.default_rng(1).normal(0, 3, 62), 1))
        weather = pd.DataFrame(
            {"date": [date + datetime.timedelta(1 - day) for day in range(62)], "temperature": celsius}
        )
        rows = computed(book, tmp_path, profile, date, celsius)
        # forecast rounds the corner that the temperature has at noon.
        expected = assert_is_forecast(rows, model, profile, date, weather, 2e-3)
        assert max(abs(float(row[4])) for row in rows[17:]) > 0.02 * expected.mean(), (
            "The weather must matter."
        )


def test_without_weather_and_with_wrong_entries(files, tmp_path):
    model = slpforge.derive(files / "store.h5", day_types=6, profiles=2)
    book = openpyxl.load_workbook(model.export(tmp_path / "book.xlsx", "formulas", year=2025).path)
    date = datetime.date(2029, 12, 31)
    assert_is_forecast(computed(book, tmp_path, "all", date), model, "all", date, None, 1e-6)
    assert "no such profile" in computed(book, tmp_path, "a*", date)[8][2]
    assert "date is none" in computed(book, tmp_path, "all", datetime.date(2030, 1, 1))[8][2]
