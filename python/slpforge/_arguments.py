"""Python's values as the operands and option texts of a command."""

import datetime
import numbers
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ._core import Option, OptionType
from ._errors import InputError
from ._frames import Frame, is_frame, write_frame

PathLike: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = "PathLike | Frame | Iterable[Any]"
Date: TypeAlias = str | datetime.date | np.datetime64

# The options whose tables go by time, and those that are plain lists of dates. All others list customers.
SERIES = ("weather", "total", "legacy", "price")
DATE_LISTS = ("holidays", "test-dates", "exclude-dates", "dates")


def encoded(value: PathLike | bytes, role: str) -> bytes:
    text = os.fsencode(value)
    if b"\0" in text:
        raise InputError(f"{role} has a zero byte in it.")
    return text


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | os.PathLike)


def text_of(value: object, role: str) -> bytes:
    if isinstance(value, str | bytes | os.PathLike):
        return encoded(value, role)
    if isinstance(value, bool | np.bool_):
        return b"yes" if value else b"no"
    if isinstance(value, numbers.Real):
        return str(value).removesuffix(".0").encode()
    if isinstance(value, datetime.date | np.datetime64):
        moment = pd.Timestamp(value)
        if pd.isna(moment) or moment != moment.normalize():
            raise InputError(f"{role} is {moment}. Give a whole date.")
        return moment.date().isoformat().encode()
    raise TypeError(f"{role} cannot be of the type {type(value).__name__}.")


class Arguments:
    """Frames become files in `folder`. `frames` has their names for messages."""

    def __init__(self, folder: Path, progress: bool | None) -> None:
        self.folder = folder
        self.progress = progress
        self.frames: dict[Path, str] = {}

    def file_of(self, value: Any, name: str, role: str, lists_customers: bool = False) -> bytes:
        if hasattr(value, "collect") and not is_frame(value):
            raise TypeError(f"{role} is a lazy frame. Call its collect() first.")
        if not is_frame(value):
            return text_of(value, role)
        file = self.folder / f"{name}.csv"
        if file in self.frames:
            file = self.folder / f"{name}-{len(self.frames) + 1}.csv"
        self.frames[file] = role
        write_frame(value, file, role, lists_customers, self.progress)
        return os.fsencode(file)

    def option(self, option: Option, keyword: str, value: Any) -> bytes:
        role = f"`{keyword}`"
        if option.type is OptionType.FILE:
            if (
                option.name in (*DATE_LISTS, "test-customers")
                and is_list(value)
                and not hasattr(value, "columns")
            ):
                value = pd.DataFrame({"date" if option.name in DATE_LISTS else "customer": list(value)})
            values = value if option.repeats and isinstance(value, list | tuple) else [value]
            return b"\n".join(
                self.file_of(one, option.name, role, option.name not in SERIES) for one in values
            )
        if is_list(value) and not hasattr(value, "columns"):
            return b",".join(text_of(one, role) for one in value)
        return text_of(value, role)
