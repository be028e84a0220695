"""Faults planted in real homes: how many are found, and what the rest cost."""

from collections import Counter
from pathlib import Path

import h5py
import numpy as np
from accuracy import DATA_SETS
from harness import slpforge

FAULTS = ("stuck", "factor of 1,000", "clock", "zero")


def run(work: Path, folder: Path) -> None:
    data = DATA_SETS["London 2013"]
    store, spoilt, half = data.import_to(work, folder), work / "spoilt.h5", work / "half.txt"
    with h5py.File(store) as file:
        kwh, ids = file["kwh"][:], [one.decode() for one in file["customers"]]
        facts = {name: file.attrs[name] for name in ("format_version", "timezone", "region", "first_date")}
    flagged = {fault["customer"] for fault in slpforge("info", store).result["faults"]}
    print(f"Flagged among the {len(ids)} real homes: {len(flagged)}")

    # Of the homes with an even place, which are fitted, those that were read nearly all year.
    draw = np.random.default_rng(1)
    whole = [
        home
        for home in range(0, len(ids), 2)
        if np.isnan(kwh[:, home]).mean() < 0.05 and ids[home] not in flagged
    ]
    found: Counter[str] = Counter()
    errors = []
    half.write_text("\n".join(ids[1::2]))
    derive = [
        "-o",
        work / "model",
        "--test-customers",
        half,
        "--attributes",
        folder / "data/london-2013-attributes.csv",
        *data.with_weather(folder),
    ]
    rounds, each = 4, 6
    for count in [0, *[each] * rounds]:
        changed = kwh.copy()
        planted = dict(zip(draw.choice(whole, 4 * count, replace=False), FAULTS * count, strict=True))
        for home, fault in planted.items():
            rest = changed[draw.integers(90, 270) :, home]
            rest[:] = {
                "stuck": np.nanmean(rest),
                "factor of 1,000": 1000 * rest,
                "clock": np.roll(rest, 2),
                "zero": 0,
            }[fault]
        with h5py.File(spoilt, "w") as file:
            file.attrs.update(facts)
            file["customers"], file["kwh"] = ids, changed
        named = {fault["customer"] for fault in slpforge("info", spoilt).result["faults"]}
        found.update(fault for home, fault in planted.items() if ids[home] in named)
        scores = slpforge("derive", spoilt, *derive).result["unseen"]["errors"]
        errors.append([scores[f"{kind}_error_percent"] for kind in ("total", "portfolio", "customer")])
    print("Found: " + ", ".join(f"{fault} {found[fault]} of {rounds * each}" for fault in FAULTS))
    rises = 100 * (np.array(errors[1:]) / errors[0] - 1)
    print(
        f"Rise of the sound homes' errors, in percent: a mean of {rises.mean(0).round(1)}, "
        f"and at most {rises.max(0).round(1)}"
    )
