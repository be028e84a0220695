"""Standard load profiles from smart-meter data.

    readings = slpforge.from_frame(frame, timezone="Europe/Berlin", region="DE")
    model = slpforge.derive(readings, weather=weather)
    year = model.forecast(customers, "2025-01-01", "2025-12-31")

Each command of the program is a function, with its options as keywords.
"""

from typing import Any

from . import _core
from ._commands import (
    assign,
    cluster,
    demo,
    derive,
    distances,
    doctor,
    estimate,
    evaluate,
    export,
    forecast,
    import_,
    info,
    merge,
    peaks,
    synth,
    target,
    track,
    update,
)
from ._errors import Error, InputError, InputWarning, RunError, Stopped
from ._frames import Frame, is_frame
from ._results import Model, Readings, Result

__version__ = _core.version()
__all__ = [
    "Error",
    "InputError",
    "InputWarning",
    "Model",
    "Readings",
    "Result",
    "RunError",
    "Stopped",
    "assign",
    "cluster",
    "demo",
    "derive",
    "distances",
    "doctor",
    "estimate",
    "evaluate",
    "export",
    "forecast",
    "from_frame",
    "import_",
    "info",
    "merge",
    "peaks",
    "synth",
    "target",
    "track",
    "update",
]


def from_frame(frame: Frame, *, timezone: str, region: str | None = None, **options: Any) -> Readings:
    """Meter readings from a frame of pandas, polars or Arrow.

    Args:
        frame: wide, with times and a column of kWh for each customer, or long, with the columns customer,
            timestamp and kwh. A time is the start of its interval.
        timezone: of the customers' clocks, such as Europe/Berlin. Times without a zone are on that clock,
            unless you pass `file_timezone`.
        region: whose public holidays apply, such as DE-NW.
        options: those of slpforge.import_.
    """
    if not is_frame(frame) and not hasattr(frame, "collect"):
        raise TypeError(
            f"`frame` is of the type {type(frame).__name__}. Give a frame, or use import_ for files."
        )
    return import_(frame, timezone=timezone, region=region, **options)
