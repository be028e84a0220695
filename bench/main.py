"""Runs the benchmarks that are named. Start it through bench/run."""

import argparse
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import ablation
import accuracy
import analyses
import following
import grid
import importing
import iteration
import job
import limits
import papers
import scaling
import screening
from harness import BUILD, describe_machine

import tracking


def gpu(_work: Path) -> None:
    program = BUILD / "bench/gpu_pass"
    if program.exists():
        subprocess.run([program], check=True)
    else:
        print("No GPU benchmark: slpforge was built without CUDA.")


def sass(_work: Path) -> None:
    if shutil.which("nvcc"):
        subprocess.run([BUILD.parent / "scripts/count-sass", "sm_80", "sm_90"], check=True)
    else:
        print("No counts of CUDA instructions: there is no nvcc.")


def main() -> None:
    benchmarks: dict[str, Callable[[Path], None]] = {
        "iteration": iteration.run,
        "cmeans": iteration.beside_cmeans,
        "limits": limits.run,
        "job": job.default,
        "bock": job.bock,
        "grid": grid.run,
        "grid-bock": grid.bock,
        "sass": sass,
        "derive": scaling.derive,
        "ranks": scaling.ranks,
        "growth": scaling.growth,
        "sample": scaling.sample,
        "streaming": scaling.streaming,
        "half-fitting": scaling.half_fitting,
        "warping": following.warping,
        "tracking": following.tracking,
        "updating": following.updating,
        "targeting": analyses.targeting,
        "fits": analyses.curve_fits,
        "import": importing.speed,
        "import-files": importing.on_threads,
        "import-ranks": importing.on_ranks,
        "import-memory": importing.memory,
        "gpu": gpu,
    }
    parser = argparse.ArgumentParser(prog="bench/run")
    on_real_data = {
        "accuracy": accuracy.run,
        "ablation": ablation.run,
        "unseen": accuracy.unseen,
        "screening": screening.run,
        "weather": accuracy.weather_time,
        "shortcuts": accuracy.shortcuts,
        "updates": accuracy.updates,
        "analyses": accuracy.analyses,
        "papers": papers.run,
        "news": tracking.news,
        "hindsight": tracking.errors,
    }
    parser.add_argument(
        "names", nargs="*", default=list(benchmarks), help=f"of {', '.join([*benchmarks, *on_real_data])}"
    )
    parser.add_argument(
        "--data",
        type=Path,
        default=Path("../shared"),
        help="for those from accuracy on: the folder of data/ and bdew/",
    )
    arguments = parser.parse_args()
    benchmarks |= {name: partial(run, folder=arguments.data) for name, run in on_real_data.items()}
    if unknown := set(arguments.names) - set(benchmarks):
        parser.error(f"there is no benchmark {', '.join(sorted(unknown))}")

    print(describe_machine(), flush=True)
    for name in arguments.names:
        # Beside the build, as /tmp may be memory.
        with tempfile.TemporaryDirectory(dir=BUILD) as work:
            benchmarks[name](Path(work))
        print(flush=True)


if __name__ == "__main__":
    main()
