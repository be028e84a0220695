"""The experiments of Bock's thesis on London 2012-14, from their config files, on a coarser grid."""

import csv
from pathlib import Path

from accuracy import DATA_SETS
from harness import BUILD, slpforge

JOBS = BUILD.parent / "jobs"
DAY_TYPES, PATTERNS = "2,6,12,20", "2,8,25"


def range_in(table: Path, column: str, **where: str) -> str:
    with table.open() as file:
        rows = [row for row in csv.DictReader(file) if where.items() <= row.items()]
    errors = [float(row[column]) for row in rows]
    return f"{min(errors):.1f} to {max(errors):.1f}"


def run(work: Path, folder: Path) -> None:
    data, model, legacy = DATA_SETS["London 2012-14"], work / "model", ("--legacy", folder / "bdew/h0.csv")
    store = data.import_to(work, folder)
    for section in ("4.4.1", "4.4.2", "4.4.3", "4.4.4"):
        options = (
            "--config",
            JOBS / f"bock-{section}.conf",
            "--day-types",
            DAY_TYPES,
            "--profiles",
            PATTERNS,
        )
        result = slpforge("derive", store, "-o", model, *options, *legacy, *data.split(folder)).result
        column = "test_total_error_percent"
        ranges = {
            count: range_in(model / "grid.csv", column, profiles=count) for count in PATTERNS.split(",")
        }
        print(f"{section}: {range_in(model / 'grid.csv', column)}; by patterns {ranges}", flush=True)
    print(f"BDEW's H0: {result['legacy']['total_error_percent']:.1f}")
    # The readings span two years, so the windows are one year long.
    windows = ("--config", JOBS / "bock-5.4.conf", "--history", "1y", "--test-from", "2013-04-01")
    grid = ("--surface-day-types", DAY_TYPES, "--surface-profiles", PATTERNS)
    for init in ("kmeans++", "random"):
        slpforge("update", work / f"{init}.h5", store, "-o", model, *windows, *grid, *legacy, "--init", init)
        print(f"5.4, {init}: {range_in(model / 'surface.csv', 'total_error_percent')}", flush=True)
