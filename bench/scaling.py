"""Whole derivations: their memory, and how they scale with ranks, customers and a memory limit."""

from pathlib import Path

from harness import MEGABYTE, Run, require, slpforge, spread, synthesize

REPEATS = 3
SMALL_GRID = ("--day-types", "6,12", "--profiles", "4,12")


def same_profiles(a: Path, b: Path) -> bool:
    return (a / "profiles.csv").read_bytes() == (b / "profiles.csv").read_bytes()


def derive(work: Path) -> None:
    customers, days, slots = 8000, 365, 96
    store = synthesize(work / "year.h5", customers, days, 15)
    run = slpforge("derive", store, "-o", work / "model", "--day-types", "3,20", "--profiles", "2,20")
    readings = customers * days * slots * 4 / MEGABYTE
    print(f"Peak memory of derive: {run.peak_bytes / MEGABYTE:.0f} MB for {readings:.0f} MB of readings")
    print(f"The demo: {slpforge('demo', '-o', work / 'demo').seconds:.1f} s")


def ranks(work: Path) -> None:
    store = synthesize(work / "ranks.h5", 4096, 365, 30)
    ratios = []
    for _ in range(REPEATS):
        one, two = (
            slpforge(
                "derive", store, "-o", work / f"on{count}", "--threads", 1, "--day-types", "6,12", ranks=count
            ).seconds
            for count in (1, 2)
        )
        require(same_profiles(work / "on1", work / "on2"), "two ranks gave other profiles than one")
        ratios.append(one / two)
    print(f"Two ranks of one thread against one: {spread(ratios)} times as fast; last {two:.1f} s")


def growth(work: Path) -> None:
    stores = [synthesize(work / f"{customers}.h5", customers, 365, 30) for customers in (2000, 20000)]
    ratios = []
    for _ in range(REPEATS):
        small, large = (
            slpforge("derive", store, "-o", work / "model", *SMALL_GRID).seconds for store in stores
        )
        ratios.append(large / small)
    print(f"20,000 customers against 2,000: {spread(ratios)} times as long; last {large:.1f} s")


def sample(work: Path) -> None:
    """Classes, weights, screening and estimate, on ten times the customers."""
    runs: dict[str, list[Run]] = {"derive": [], "estimate": []}
    for customers in (2000, 20000):
        store = synthesize(work / f"{customers}.h5", customers, 365, 30)
        slpforge("derive", store, "-o", work / "clusters", "--day-types", 4, "--profiles", 6)
        rows = [line.split(",") for line in (work / "clusters/assignments.csv").read_text().splitlines()[1:]]
        kinds = {row[0]: row[1] for row in rows}
        lines = [
            f"C{n:07},{kinds.get(f'C{n:07}', '')},{n * 37 % 101},s{n % 3}\n" for n in range(1, customers + 1)
        ]
        (work / "attributes.csv").write_text("customer,kind,luck,stratum\n" + "".join(lines))
        (work / "population.csv").write_text("stratum,customers\ns0,100000\ns1,200000\ns2,400000\n")
        design = ("--attributes", work / "attributes.csv", "--population", work / "population.csv")
        runs["derive"].append(slpforge("derive", store, "-o", work / "model", *design))
        runs["estimate"].append(
            slpforge(
                "estimate", store, "-o", work / "e.csv", "--classes", work / "model/classes.csv", *design
            )
        )
    for name, (few, many) in runs.items():
        times, memory = many.seconds / few.seconds, many.peak_bytes / few.peak_bytes
        print(
            f"{name} on ten times the customers: {times:.1f} times as long, "
            f"at {many.seconds:.1f} s, and {memory:.1f} times the memory"
        )


def streaming(work: Path) -> None:
    customers, days = 34_500, 730
    store = synthesize(work / "large.h5", customers, days, 15)
    options = ["--day-types", 9, "--profiles", 8, "--test-from", "2024-07-01", "--memory", "2G"]
    run = slpforge("derive", store, "-o", work / "model", *options)
    require(
        run.result["gain_over_baseline"]["customer"]["certain"],
        "the streamed model is no better than the baseline",
    )
    rows = customers * days
    print(f"{rows:,} customer-days, {rows * 96 / 2**31:.2f} x 2^31 values, with --memory 2G:")
    print(f"  peak {run.peak_bytes / MEGABYTE:.0f} MB, {run.seconds:.0f} s for one cell")


def half_fitting(work: Path) -> None:
    """The bytes that the default derive reads, with room for all, half and none of the readings."""
    store = synthesize(work / "s.h5", 8000, 730, 30)
    size = store.stat().st_size
    command = ("derive", store, "-o", work / "model", "--test-from", "2024-01-01")
    whole = slpforge(*command, "--dry-run").result["memory_bytes_per_rank_unstreamed"]
    runs, models = {}, set()
    for name, memory in (("all", whole), ("half", whole - size // 2), ("none", whole - size)):
        runs[name] = run = slpforge(*command, "--memory", f"{memory // MEGABYTE + 1}M")
        models.add((work / "model/profiles.csv").read_bytes())
        print(
            f"Room for {name} of {size // MEGABYTE} MB, --memory {memory // MEGABYTE + 1}M: reads the store "
            f"{run.read_bytes / size:.1f} times, in {run.seconds:.1f} s, peak {run.peak_bytes // MEGABYTE} MB"
        )
    require(len(models) == 1, "the memory has changed the model")
    print(f"  half over none: {100 * runs['half'].read_bytes / runs['none'].read_bytes:.0f} % of the bytes")
