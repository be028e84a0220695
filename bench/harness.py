"""Running and timing slpforge."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BUILD = Path(__file__).resolve().parent.parent / "build"
MEGABYTE = 2**20
RELEASE = "5b9af17"

# Linux hands a process's peak memory on to its children, so a small process has to start the program.
MEASURE_PEAK = (
    "import resource, subprocess, sys; status = subprocess.run(sys.argv[2:]).returncode; "
    "peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss; "
    "read = open('/proc/self/io').read().split()[1]; "
    "open(sys.argv[1], 'w').write(f'{peak} {read}'); "
    "sys.exit(status)"
)


@dataclass(frozen=True)
class Run:
    result: dict[str, Any]
    seconds: float
    peak_bytes: int
    read_bytes: int


def slpforge(*arguments: object, ranks: int = 0, program: Path = BUILD / "slpforge") -> Run:
    """Runs a command on the CPU, under mpirun if `ranks` is given."""
    launcher = ["mpirun", "-n", str(ranks)] if ranks else []
    common = ["--json", "--force", "--quiet", "--device", "cpu"]
    command = [*launcher, str(program), *map(str, arguments), *common]
    with tempfile.NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-I", "-S", "-c", MEASURE_PEAK, peak.name, *command],
            capture_output=True,
            text=True,
            env=os.environ | {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"},
        )
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise RuntimeError(f"{' '.join(command)} failed: {done.stderr}")
        kilobytes, read_bytes = map(int, peak.read().split())
        return Run(json.loads(done.stdout), seconds, kilobytes * 1024, read_bytes)


def release_program() -> Path:
    """Builds it, if need be."""
    builder = [str(BUILD.parent / "scripts" / "compare-release"), RELEASE, "--only-build"]
    return Path(subprocess.check_output(builder, text=True).splitlines()[-1])


def synthesize(path: Path, customers: int, days: int, slot_minutes: int) -> Path:
    slpforge(
        "synth",
        "-o",
        path,
        "--customers",
        customers,
        "--days",
        days,
        "--slot-minutes",
        slot_minutes,
        "--missing",
        0.02,
    )
    return path


def spread(values: Sequence[float], unit: str = "") -> str:
    """The median, with the least and the greatest."""
    return f"{statistics.median(values):.3g}{unit} ({min(values):.3g} to {max(values):.3g})"


def ratios(theirs: list[float], ours: list[float]) -> str:
    """The spread of a peer's times over ours, pair by pair."""
    return spread([b / a for a, b in zip(ours, theirs, strict=True)])


def require(condition: bool, complaint: str) -> None:
    """A time means nothing if the result is wrong."""
    if not condition:
        raise RuntimeError(complaint)


def describe_machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    name = next(
        (line.split(":")[1].strip() for line in lines if line.startswith("model name")), "unknown CPU"
    )
    return f"{name}, {len(os.sched_getaffinity(0))} CPUs, {slpforge('doctor').result['vector_target']}"
