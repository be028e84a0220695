"""Whole derivations beside the first release, and where their time goes."""

import os
import subprocess
from collections import Counter
from pathlib import Path

from harness import (
    BUILD,
    MEGABYTE,
    RELEASE,
    Run,
    ratios,
    release_program,
    require,
    slpforge,
    spread,
    synthesize,
)

REPEATS = 3
SAMPLES_A_SECOND = 199


def beside_release(work: Path, title: str, store: Path, *options: object) -> tuple[Run, Run]:
    """Returns the last run of each."""
    earlier = release_program()
    derive = ("derive", store, "-o", work / "model", *options)
    pairs = [(slpforge(*derive), slpforge(*derive, program=earlier)) for _ in range(REPEATS)]
    ours, theirs = ([run.seconds for run in side] for side in zip(*pairs, strict=True))
    print(
        f"{title}: {spread(ours, ' s')}; {RELEASE}: {spread(theirs, ' s')}; a ratio of {ratios(theirs, ours)}"
    )
    for name, run in zip(("now", RELEASE), pairs[-1], strict=True):
        errors = [
            run.result["errors"][f"{kind}_error_percent"] for kind in ("total", "portfolio", "customer")
        ]
        listed = " / ".join(f"{one:.2f}" for one in errors)
        print(f"  {name}: {run.peak_bytes / MEGABYTE:.0f} MB, errors {listed}")
    return pairs[-1]


def kinds_of(stack: str) -> list[str]:
    """What a sample of the profile counts as, by the functions on its stack."""
    is_checksum, in_hdf5 = "checksum_of_file" in stack, "libhdf5" in stack
    is_reading = (
        is_checksum
        or in_hdf5
        or any(name in stack for name in ("read_block", "copy_whole_block", "read_slices"))
    )
    kinds = ["all"]
    # HDF5 lets one thread in at a time, and so does the hash.
    if in_hdf5 or "libxxhash" in stack or "libgomp" not in stack:
        kinds += [
            "serial",
            "serial, " + ("the checksum" if is_checksum else "in HDF5" if in_hdf5 else "the rest"),
        ]
    if not is_reading and "CpuRows" not in stack and "kernels::cpu::" not in stack:
        kinds.append("outside passes and reading")
    return kinds


def profile(program: Path, store: Path, work: Path) -> dict[str, float]:
    """Processor seconds by kind. Threads that wait sleep, and so are not sampled."""
    data = str(work / "perf.data")
    record = [
        "perf",
        "record",
        "-q",
        "-e",
        "cpu-clock",
        "-F",
        str(SAMPLES_A_SECOND),
        "--call-graph",
        "dwarf,32768",
        "-m",
        "16M",
    ]
    derive = [program, "derive", store, "-o", work / "model", "--force", "--quiet", "--device", "cpu"]
    environment = os.environ | {"OMP_WAIT_POLICY": "passive"}
    subprocess.run([*record, "-o", data, *map(str, derive)], check=True, capture_output=True, env=environment)
    script = ["perf", "script", "-i", data, "--no-inline", "-F", "ip,sym,dso"]
    stacks = subprocess.run(script, check=True, capture_output=True, text=True).stdout.split("\n\n")
    counts = Counter(kind for stack in stacks if stack.strip() for kind in kinds_of(stack))
    require(counts["all"] > 2 * counts["serial"], "perf could not follow the stacks")
    return {kind: count / SAMPLES_A_SECOND for kind, count in counts.items()}


def default(work: Path) -> None:
    store = synthesize(work / "default.h5", 16_000, 730, 30)
    ours, theirs = beside_release(work, "derive on 16,000 x 730 x 48", store)
    key = "customer_error_percent"
    require(
        ours.result["errors"][key] < 1.01 * theirs.result["errors"][key], "the model is worse than before"
    )
    now, before = (profile(program, store, work) for program in (BUILD / "slpforge", release_program()))
    for kind in sorted(now):
        shares = f"{now[kind] / now['all']:.1%} of all, and {now[kind] / before[kind]:.2f} of {RELEASE}'s"
        print(f"  processor time, {kind}: {now[kind]:.2f} s, {shares} {before[kind]:.2f} s")


def bock(work: Path) -> None:
    store = synthesize(work / "thesis.h5", 7793, 700, 60)
    options = ("--recipe", "bock", "--day-types", "4,12", "--profiles", "5,20")
    beside_release(work, "Four cells of bock on 7,793 x 700 x 24", store, *options)
