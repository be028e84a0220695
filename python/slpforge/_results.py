"""What the commands return."""

import html
import json
import os
from pathlib import Path
from typing import Any, Self

import pandas as pd

import slpforge

from ._arguments import Date, PathLike, Table, encoded
from ._calls import perform
from ._errors import InputError
from ._frames import read_table
from ._scratch import Scratch


class Result:
    """What a command found, and the file or folder that it wrote.

    Unless the command was given `output`, that is temporary, and goes when this object does. save() keeps it.
    `result["name"]` is the table name.csv as a frame.

    Attributes:
        summary: all figures, as the program prints them with --json.
        text: the same in words.
    """

    def __init__(
        self, summary: dict[str, Any], text: str, path: Path | None, scratch: Scratch | None = None
    ) -> None:
        self.summary = summary
        self.text = text
        self._path = path
        self._scratch = scratch

    @property
    def path(self) -> Path:
        """The file or folder."""
        if self._path is None:
            raise InputError("This call wrote nothing. Its figures are in `summary`.")
        return self._path

    @property
    def tables(self) -> list[str]:
        """The names of the tables in the folder."""
        return sorted(file.stem for file in self._path.glob("*.csv")) if self._path else []

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Copies the file or folder to `path`, whole or not at all. `force` replaces an earlier result."""
        source, target = os.fsencode(self.path), encoded(path, "`path`")
        perform(lambda call: call.copy_result(source, target, bool(force)), {})

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise KeyError(f"There is no table {name!r}. The tables are {self.tables}.")
        return read_table(self.path / f"{name}.csv", self.summary.get("timezone", "UTC"))

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return self.text.rstrip()

    def _repr_html_(self) -> str | None:
        if self._path is None or not (self._path / "report.html").is_file():
            return None
        page = html.escape((self._path / "report.html").read_text("utf-8"))
        return f'<div><iframe sandbox srcdoc="{page}" style="width:100%;height:50em;border:0"></iframe></div>'


class Readings(Result):
    """A store of meter readings. Any command that takes a store takes this."""


class Model(Result):
    """Standard load profiles. A notebook shows their report."""

    @classmethod
    def load(cls, folder: PathLike) -> Self:
        """Opens a model's folder. Its tables are checked whenever it is used."""
        path = Path(folder).absolute()
        try:
            summary = json.loads((path / "summary.json").read_bytes())
            text = "\n".join(summary.get("findings", []))
        except (OSError, ValueError, AttributeError, TypeError) as error:
            raise InputError(f"{folder} is no model, as its summary.json cannot be read: {error}") from None
        return cls(summary, text, path)

    def forecast(self, customers: Table, from_: Date, to: Date, **options: Any) -> pd.DataFrame:
        """The load of `customers`, a table of customer and annual_kwh, in a column `kwh`.

        Both dates are included. The options are those of slpforge.forecast.
        """
        return slpforge.forecast(self, customers=customers, from_=from_, to=to, **options)

    def evaluate(self, *readings: Table, **options: Any) -> Result:
        """The errors on these readings. The options are those of slpforge.evaluate."""
        return slpforge.evaluate(self, *readings, **options)

    def assign(self, *readings: Table, **options: Any) -> pd.DataFrame:
        """The profile of each customer of these readings. The options are those of slpforge.assign."""
        return slpforge.assign(self, *readings, **options)

    def export(self, output: PathLike, format: str, **options: Any) -> Result:
        """Writes a table, a workbook or market messages. The options are those of slpforge.export."""
        return slpforge.export(self, output=output, format=format, **options)
