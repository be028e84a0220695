"""Frames of every kind and fault, against the command line or a sum by hand."""

import datetime
import decimal
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import slpforge
from conftest import CLOCK


def long_of(wide):
    return wide.rename_axis(index="timestamp", columns="customer").T.stack().rename("kwh").reset_index()


FORMS = {
    "wide": lambda wide: wide,
    "in UTC": lambda wide: wide.tz_convert("UTC"),
    "at an offset": lambda wide: wide.tz_convert(datetime.timezone(datetime.timedelta(hours=-5.5))),
    "naive": lambda wide: wide.tz_localize(None),
    "times as text": lambda wide: wide.set_axis(wide.index.map(pd.Timestamp.isoformat)),
    "float32": lambda wide: wide.astype("float32"),
    "nullable": lambda wide: wide.astype("Float64"),
    "objects": lambda wide: wide.astype(object),
    "pivoted": lambda wide: pd.concat({"kwh": wide}, axis=1),
    "long": long_of,
    "long with an index": lambda wide: long_of(wide).set_index(["customer", "timestamp"]),
    "long with categories": lambda wide: long_of(wide).astype({"customer": "category"}),
    "series": lambda wide: long_of(wide).set_index(["customer", "timestamp"])["kwh"],
    "polars": lambda wide: pl.from_pandas(wide.rename_axis("time").reset_index()),
    "polars, long": lambda wide: pl.from_pandas(long_of(wide)),
    "arrow": pa.Table.from_pandas,
    "arrow in slices": lambda wide: pa.concat_tables(
        [(table := pa.table(long_of(wide)))[:1001], table[1001:]]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_bytes_of_the_command_line(form, wide, files):
    readings = slpforge.from_frame(FORMS[form](wide), **CLOCK)
    assert readings.path.read_bytes() == (files / "store.h5").read_bytes()


def test_pieces_give_the_same_bytes(wide, files, monkeypatch):
    monkeypatch.setattr("slpforge._frames.PIECE_VALUES", 1)
    assert slpforge.from_frame(wide, **CLOCK).path.read_bytes() == (files / "store.h5").read_bytes()


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame,
        lambda frame: frame.to_period("h"),
        lambda frame: frame.iloc[::-1],
        lambda frame: pd.concat([frame, frame]),
        lambda frame: frame.astype(str),
        lambda frame: frame.astype("float16"),
        lambda frame: frame.astype(pd.SparseDtype(float)),
        lambda frame: frame.map(lambda value: decimal.Decimal(str(value))),
        lambda frame: frame.set_axis([1, 2], axis=1),
        lambda frame: frame.reset_index(),
        lambda frame: frame.assign(date=frame.index.date, time=frame.index.time).reset_index(drop=True),
        lambda frame: frame.assign(timestamp=frame.index),
    ],
)
def test_odd_frames_give_the_right_sum(change, two_days):
    summary = slpforge.from_frame(change(two_days), **CLOCK).summary
    assert (summary["customers"], summary["readings"], summary["total_kwh"]) == (2, 96, 150.0)


def with_cell(frame, value):
    frame = frame.astype(object)
    frame.iloc[30, 1] = value
    return frame


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda frame: frame.iloc[:0], "no rows"),
        (lambda frame: pd.DataFrame(), "no columns"),
        (lambda frame: pl.from_pandas(frame.reset_index()).head(0), "no rows"),
        (lambda frame: with_cell(frame, "broken"), 'row 30.*"broken"'),
        (lambda frame: with_cell(frame, np.inf), "row 30"),
        (lambda frame: with_cell(frame, [1, 2]), "row 30"),
        (lambda frame: pd.concat([frame, frame.iloc[[5]] * 2]), "row 5.*row 48|row 48.*row 5"),
        (lambda frame: frame.reset_index(drop=True), "time"),
        (lambda frame: frame.set_axis(["a", "a"], axis=1), '"a"'),
        (lambda frame: frame.set_axis(frame.index.where(frame.index.hour != 7)), "row 7"),
        (lambda frame: frame.assign(b=[[1.0]] * 48), 'column "b" holds neither'),
        (lambda frame: pd.concat({"kwh": frame, "volts": frame}, axis=1), "several levels"),
        (lambda frame: pa.table(frame.to_period("h").reset_index()), "holds neither"),
        (lambda frame: pa.chunked_array([[1.0]]), "single column"),
        (lambda frame: pa.table({"t": pa.array([2**62], pa.timestamp("s")), "a": [1]}), "Check its unit"),
    ],
)
def test_a_faulty_frame_is_refused_with_its_place(change, message, two_days):
    with pytest.raises(slpforge.InputError, match=message) as error:
        slpforge.from_frame(change(two_days), **CLOCK)
    assert "slpforge-" not in str(error.value), "The temporary file is no concern of the user's."


def test_a_stream_that_fails_is_an_error(two_days):
    batch = pa.record_batch(two_days.reset_index())

    def batches():
        yield batch
        raise OSError("the database went away")

    with pytest.raises(slpforge.InputError, match="the database went away"):
        slpforge.from_frame(pa.RecordBatchReader.from_batches(batch.schema, batches()), **CLOCK)


@pytest.mark.parametrize("value", [None, 5, {"a": [1]}, np.ones((3, 3)), pl.LazyFrame({"a": [1]})])
def test_what_is_no_frame_is_a_type_error(value):
    with pytest.raises(TypeError):
        slpforge.from_frame(value, **CLOCK)


@pytest.mark.parametrize("frame_of", [pd.DataFrame, pl.DataFrame])
def test_ids_stay_text(frame_of, model):
    ids = ["007", "=1+1", "'-x", 'a,"b"', "Müller und Söhne, Werk 2", "1e3"]
    customers = frame_of({"customer": ids, "annual_kwh": [1.125] * 6, "profile": ["all"] * 6})
    year = model.forecast(customers, "2023-01-01", "2023-12-31", per_customer=True)
    assert list(year.columns) == ids
    assert year.sum().to_numpy() == pytest.approx(1.125, rel=1e-5)


def test_a_date_with_a_zone_is_the_date_on_that_clock(model):
    customers = pd.Series({"new": 3000.0}, name="annual_kwh")
    tuesday = pd.Timestamp("2025-03-04", tz="Europe/Berlin")
    plain = model.forecast(customers, tuesday, tuesday)
    free = model.forecast(customers, tuesday, tuesday, holidays=[tuesday])
    assert free.equals(model.forecast(customers, tuesday, tuesday, holidays=["2025-03-04"]))
    assert not free.equals(plain)


def test_handing_over_a_frame_takes_less_memory_than_one_copy(tmp_path):
    script = """
import resource, sys, numpy as np, pandas as pd, pathlib, slpforge._frames
frame = pd.DataFrame(np.ones((30_000, 1000)), pd.date_range("2020", periods=30_000, freq="h"), copy=False)
peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
before = peak()
slpforge._frames.write_frame(frame, pathlib.Path(sys.argv[1]), "frame", False, False)
print((peak() - before) / frame.to_numpy().nbytes)
"""
    assert float(subprocess.check_output([sys.executable, "-c", script, tmp_path / "frame.csv"])) < 1.0
    assert (tmp_path / "frame.csv").read_bytes().count(b"\n") == 30_002
