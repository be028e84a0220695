"""Frames on their way to the library, and the tables of its results on their way back."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Protocol, TypeAlias, runtime_checkable

import pandas as pd
import pyarrow as pa

from ._calls import perform
from ._errors import InputError

# pandas is handed over in pieces of so many values, so that no copy of the whole frame is ever in memory.
PIECE_VALUES = 2**22
# Their cells may look like numbers, or like the word for a gap.
TEXT_COLUMNS = (
    "customer",
    "profile",
    "name",
    "zone",
    "day_type",
    "group",
    "stratum",
    "word",
    "main_clusters",
)
# CSV files put an apostrophe before text that a spreadsheet would take for a formula.
GUARD = re.compile(r"^'(?='*[-=+@\t\r])")


@runtime_checkable
class ArrowFrame(Protocol):
    """A frame of polars, a table of Arrow, or any other with Arrow's stream interface."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


Frame: TypeAlias = "pd.DataFrame | pd.Series[Any] | ArrowFrame"


def is_frame(value: object) -> bool:
    return isinstance(value, pd.DataFrame | pd.Series | ArrowFrame)


def arrow_column(values: "pd.Series[Any] | pd.Index[Any]") -> object:
    if isinstance(values.dtype, pd.PeriodDtype):
        values = pd.PeriodIndex(values).to_timestamp()
    if values.dtype == "float16":
        values = values.astype("float32")
    try:
        return pa.array(values)
    except (pa.ArrowException, OverflowError, TypeError, ValueError):
        # Such as numbers with a word among them. As text, the library reads them, or names the row.
        return pa.array([None if pd.isna(value) is True else str(value) for value in values], pa.string())


def index_columns(frame: pd.DataFrame, lists_customers: bool) -> dict[int, str]:
    """The levels of the index that say something, with their names. Row numbers do not."""
    names = {}
    for level, name in enumerate(frame.index.names):
        kind = frame.index.get_level_values(level).inferred_type
        if name is not None and name not in frame.columns:
            names[level] = str(name)
        elif name is None and kind.startswith(("date", "period")):
            names[level] = "timestamp"
        elif name is None and kind != "integer":
            is_id = lists_customers or frame.index.nlevels > 1
            names[level] = "customer" if is_id else "timestamp"
    return {level: name for level, name in names.items() if name not in frame.columns}


def column_names(frame: pd.DataFrame, role: str) -> list[str]:
    """A pivot leaves a level that says the same of all columns."""
    levels = [frame.columns.get_level_values(level) for level in range(frame.columns.nlevels)]
    telling = [level for level in levels if level.nunique() > 1] or levels[-1:]
    if len(telling) > 1:
        raise InputError(f"{role}: its columns have several levels. Choose one quantity, or stack them.")
    return [str(name) for name in telling[0]]


def pieces_of(frame: Frame, role: str, lists_customers: bool) -> Iterator[Any]:
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    if not isinstance(frame, pd.DataFrame):
        yield frame
        return
    levels = index_columns(frame, lists_customers)
    names = [*levels.values(), *column_names(frame, role)]
    rows = max(PIECE_VALUES // max(len(names), 1), 256)
    for first in range(0, max(len(frame), 1), rows):
        piece = frame.iloc[first : first + rows]
        columns = [arrow_column(piece.index.get_level_values(level)) for level in levels]
        yield pa.Table.from_arrays(columns + [arrow_column(values) for _, values in piece.items()], names)


def write_frame(frame: Frame, file: Path, role: str, lists_customers: bool, progress: bool | None) -> None:
    """`role` names the frame in messages."""
    for number, piece in enumerate(pieces_of(frame, role, lists_customers)):
        write_piece(piece.__arrow_c_stream__(), file, number > 0, role, progress)


def write_piece(stream: object, file: Path, append: bool, role: str, progress: bool | None) -> None:
    perform(lambda call: call.write_frame(stream, os.fsencode(file), append), {file: role}, progress)


def read_table(file: Path, timezone: str) -> pd.DataFrame:
    """Times are on the customers' clock, and a column `timestamp` becomes the index."""
    if file.name == "prototypes.csv":
        return pd.read_csv(file, header=None, float_precision="round_trip")
    with file.open("rb") as lines:
        is_german = lines.read(3) == b"\xef\xbb\xbf"
    # In a table by time, the other columns may be customers, under any name.
    first = pd.read_csv(file, nrows=0, sep=";" if is_german else ",").columns
    is_wide = first[0] == "timestamp" and "meters" not in first
    table = pd.read_csv(
        file,
        sep=";" if is_german else ",",
        decimal="," if is_german else ".",
        dtype={} if is_wide else dict.fromkeys(TEXT_COLUMNS, str),
        keep_default_na=False,
        na_values=[""],
        float_precision="round_trip",
        low_memory=False,
    )
    for name in table.columns:
        if pd.api.types.is_numeric_dtype(table[name]):
            continue
        texts = table[name].dropna().astype(str)
        if name not in TEXT_COLUMNS and len(texts) > 0:
            if texts.str.fullmatch(r"\d{4}-\d\d-\d\dT.+").all():
                table[name] = pd.to_datetime(table[name], utc=True).dt.tz_convert(timezone)
                continue
            if texts.str.fullmatch(r"\d{4}-\d\d-\d\d").all():
                table[name] = pd.to_datetime(table[name])
                continue
        if texts.str.startswith("'").any():
            table[name] = table[name].map(lambda text: GUARD.sub("", text), na_action="ignore")
    table.columns = pd.Index([GUARD.sub("", name) for name in table.columns])
    return table.set_index("timestamp") if first[0] == "timestamp" else table
