"""Runs a call of the library on a thread of its own, so that this one can show progress and take Ctrl-C."""

import logging
import re
import sys
import threading
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

from tqdm import tqdm

from . import _core
from ._errors import InputError, InputWarning, RunError, Stopped

ERRORS = {error.__name__: error for error in (InputError, RunError, Stopped)}
# The lines before the first row in the file of a frame.
HEAD_LINES = 2
# HDF5 takes one caller at a time.
ONE_AT_A_TIME = threading.RLock()


def in_python_terms(message: str, frames: Mapping[Path, str]) -> str:
    """Names a frame and its row, from 0, in place of the file and line that it became."""

    def row(match: re.Match[str]) -> str:
        number = int(match[1]) - HEAD_LINES - 1
        return f"row {number}" if number >= 0 else "the header"

    for file, name in frames.items():
        if str(file) in message:
            message = re.sub(r"\bline (\d+)", row, message.replace(str(file), name))
    return re.sub(r"`(from|as)`", r"`\1_`", message)


def warn(message: str) -> None:
    """Points at the first caller outside the package."""
    level, frame = 1, sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, InputWarning, stacklevel=level)


def watch(call: _core.Call, work: Callable[[_core.Call], None], progress: bool | None) -> None:
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    shape = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    with (
        ThreadPoolExecutor(1) as thread,
        tqdm(total=1, bar_format=shape, delay=0.5, miniters=0, leave=False, disable=not progress) as bar,
    ):
        future = thread.submit(work, call)
        try:
            while not wait([future], 0.1).done:
                stage, bar.n = call.progress()
                bar.set_description_str(stage.decode(errors="replace"), refresh=False)
                bar.update(0)
        finally:
            # Whatever interrupts us, the library must have left its files before they are removed.
            call.stop()
            while not future.done():
                with suppress(KeyboardInterrupt):
                    wait([future])
        future.result()


def perform(
    work: Callable[[_core.Call], None], frames: Mapping[Path, str], progress: bool | None = False
) -> dict[str, str]:
    """Passes on the call's notes, warnings and error, and returns its "json" and its "text"."""
    call = _core.Call()
    with ONE_AT_A_TIME:
        watch(call, work, progress)
    result = {}
    for kind, raw in call.messages():
        text = raw.decode(errors="replace")
        result[kind] = message = text if kind == "json" else in_python_terms(text, frames)
        if kind == "note":
            logging.getLogger(__package__).info("%s", message)
        elif kind == "warning":
            warn(message)
        elif kind in ERRORS:
            raise ERRORS[kind](message)
    return result
