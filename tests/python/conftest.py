import os
import subprocess

import numpy as np
import pandas as pd
import pytest
import slpforge

CLOCK = {"timezone": "Europe/Berlin", "region": "DE"}


@pytest.fixture(scope="session")
def program():
    def run(*arguments):
        subprocess.run([os.environ["SLPFORGE_PROGRAM"], *map(str, arguments), "--quiet"], check=True)

    return run


@pytest.fixture(scope="session")
def files(tmp_path_factory, program):
    """What the command line makes of invented readings."""
    folder = tmp_path_factory.mktemp("files")
    meters, weather, store = folder / "meters.csv", folder / "weather.csv", folder / "store.h5"
    program(
        "synth",
        "-o",
        meters,
        "--weather",
        weather,
        *["--customers", "40", "--days", "400", "--slot-minutes", "60", "--missing", "0.01"],
    )
    program("import", meters, "-o", store, "--timezone", "Europe/Berlin", "--region", "DE")
    program(
        "derive", store, "-o", folder / "model", "--weather", weather, "--day-types", "6,9", "--profiles", 4
    )
    return folder


@pytest.fixture(scope="session")
def wide(files):
    frame = pd.read_csv(files / "meters.csv", index_col=0, float_precision="round_trip")
    return frame.set_axis(pd.to_datetime(frame.index, utc=True).tz_convert("Europe/Berlin").rename(None))


@pytest.fixture(scope="session")
def model(files):
    return slpforge.Model.load(files / "model")


@pytest.fixture
def two_days():
    """Meter a reads 1.125 kWh in each of 48 hours, and b 2 kWh."""
    hours = pd.date_range("2024-01-01", periods=48, freq="h")
    return pd.DataFrame({"a": np.full(48, 1.125), "b": 2.0}, index=hours)
