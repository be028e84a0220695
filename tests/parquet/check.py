"""Parquet files in the types that people write give the readings that were put in."""

import json
import subprocess
import sys
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

ROWS = 100_000
START = datetime(2024, 1, 14, 23, tzinfo=UTC)
TIMES = [START + timedelta(minutes=15 * (row // 10)) for row in range(ROWS)]
IDS = [f'"c, {row % 10}' for row in range(ROWS)]
KWH = [None if row == 5 else row % 8 / 8 for row in range(ROWS)]
TOTAL = ROWS / 8 * 3.5 - 5 / 8


def run_import(file, zone="Europe/Berlin"):
    command = [sys.argv[1], "import", file, "--timezone", zone, "--dry-run", "--json"]
    return subprocess.run(command, capture_output=True, text=True)


def expect(file, customers, total, first_start, zone="Europe/Berlin"):
    ran = run_import(file, zone)
    assert ran.returncode == 0, ran.stderr
    found = json.loads(ran.stdout)
    assert (found["customers"], found["first_start"]) == (customers, first_start), found
    assert abs(found["total_kwh"] - total) < 1e-4, found


with tempfile.TemporaryDirectory() as folder:
    file = Path(folder) / "meters.parquet"
    for stamps, ids, values, packing in [
        (pa.timestamp("ns", "Europe/Berlin"), pa.array(IDS).dictionary_encode(), pa.float32(), "zstd"),
        (pa.timestamp("ms", "UTC"), pa.array(IDS), pa.float64(), "snappy"),
    ]:
        columns = {"time": pa.array(TIMES, stamps), "id": ids, "kwh": pa.array(KWH, values)}
        pq.write_table(pa.table({**columns, "__index_level_0__": range(ROWS)}), file, compression=packing)
        expect(file, 10, TOTAL, "2024-01-14T23:00:00Z")
    naive = [one.replace(tzinfo=None) for one in TIMES[::10]]
    pq.write_table(
        pa.table({"a1": [0.5] * len(naive), "a2": [1] * len(naive), "__index_level_0__": naive}), file
    )
    expect(file, 2, 1.5 * len(naive), "2024-01-14T14:00:00Z", "Asia/Tokyo")
    file.write_bytes(file.read_bytes()[:-20])
    ran = run_import(file)
    assert ran.returncode == 2 and "cannot be read" in ran.stderr, ran

case = Path(__file__).resolve().parents[3] / "shared/formats/cases/long.parquet"
if case.exists():
    expect(case, 1, 23.026, "2024-05-13T22:00:00Z", "Europe/Oslo")
print("Parquet passed.")
