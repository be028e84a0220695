"""From a call in Python to a command of the library, and back."""

import difflib
import json
import os
from collections.abc import Callable
from inspect import Parameter, Signature
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

import slpforge

from ._arguments import Arguments, text_of
from ._calls import perform
from ._core import Command
from ._declarations import RETURNS, docstring_of, keywords_of, operands_of, options_of, python_name
from ._errors import InputError
from ._frames import is_frame, read_table
from ._results import Model, Readings, Result
from ._scratch import Scratch

TEMPORARY_NAMES = {"Readings": "readings.h5", "Model": "model", "DataFrame": "table.csv", "Result": "result"}


def require_known(command: Command, keywords: dict[str, Any]) -> None:
    known = keywords_of(command)
    for name in keywords.keys() - known:
        near = difflib.get_close_matches(name, known, 1)
        hint = f" Did you mean {near[0]!r}?" if near else ""
        raise TypeError(f"{python_name(command.name)}() has no option {name!r}.{hint}")


def with_frames_imported(inputs: list[Any], keywords: dict[str, Any], progress: bool | None) -> list[Any]:
    """For a command that reads stores. A model lends its clock."""
    frames = [one for one in inputs if is_frame(one)]
    clock = {name: keywords.pop(name) for name in ("timezone", "region") if name in keywords}
    if not frames:
        if clock:
            raise InputError("`timezone` and `region` are for frames. A store has its own.")
        return inputs
    if isinstance(inputs[0], Model):
        clock = {name: inputs[0].summary.get(name) or None for name in ("timezone", "region")} | clock
    readings = slpforge.import_(*frames, progress=progress, **clock)
    return [one for one in inputs if not is_frame(one)] + [readings]


def run(command: Command, given: tuple[Any, ...], keywords: dict[str, Any]) -> Result | pd.DataFrame:
    require_known(command, keywords)
    keywords = {name: value for name, value in keywords.items() if value is not None}
    options, kind = options_of(command), RETURNS.get(command.name, "Result")
    progress, config = keywords.pop("progress", None), text_of(keywords.pop("config", ""), "`config`")
    inputs = [one for entry in given for one in (entry if isinstance(entry, list | tuple) else [entry])]
    if "STORE..." in operands_of(command):
        own_zone = {"timezone": keywords["timezone"]} if "timezone" in keywords.keys() & options else {}
        if any(map(is_frame, inputs)) or not own_zone:
            inputs = with_frames_imported(inputs, keywords, progress)
        keywords |= own_zone

    scratch = None
    # Of export, the file is the point, and info has tables only of readings.
    has_output = "output" in options and command.name != "export" and (bool(inputs) or command.name != "info")
    if has_output and "output" not in keywords:
        scratch = Scratch()
        keywords["output"] = scratch.folder / TEMPORARY_NAMES[kind]
    try:
        with TemporaryDirectory(prefix="slpforge-") as folder:
            arguments = Arguments(Path(folder), progress)
            operands = [arguments.file_of(one, "frame", "The frame") for one in inputs]
            values = {
                options[name].name: arguments.option(options[name], name, value)
                for name, value in keywords.items()
            }
            answer = perform(
                lambda call: call.run(command.name, operands, values, config), arguments.frames, progress
            )
    except BaseException:
        if scratch:
            scratch.remove()
        raise

    summary = json.loads(answer["json"])
    output = Path(os.fsdecode(values["output"])).absolute() if "output" in values else None
    if kind == "DataFrame" and output:
        table = read_table(output, summary.get("timezone", "UTC"))
        table.attrs["summary"] = summary
        if scratch:
            scratch.remove()
        return table
    text = answer["text"]
    if scratch:
        text = "".join(
            line for line in text.splitlines(keepends=True) if not line.startswith("The model is in")
        )
    result = {"Readings": Readings, "Model": Model}.get(kind, Result)
    return result(summary, text, output if output and output.exists() else None, scratch)


def function_for(command: Command) -> Callable[..., Any]:
    def function(*inputs: Any, **keywords: Any) -> Any:
        return run(command, inputs, keywords)

    parameters = [Parameter("inputs", Parameter.VAR_POSITIONAL)] if operands_of(command) else []
    parameters += [Parameter(name, Parameter.KEYWORD_ONLY, default=None) for name in keywords_of(command)]
    function.__name__ = function.__qualname__ = python_name(command.name)
    function.__module__ = "slpforge"
    function.__doc__ = docstring_of(command)
    function.__dict__["__signature__"] = Signature(parameters)
    return function
