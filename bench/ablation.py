"""What each step of the standard recipe costs, and what it gains on days that the fit has not seen."""

from pathlib import Path
from statistics import mean

import memberships
from accuracy import DATA_SETS, KINDS
from harness import slpforge

SEEDS = (1, 2, 3)
# Each changes one step. Weather is given unless it is that step.
CHANGES: dict[str, list[object]] = {
    "The standard recipe, with weather": [],
    "Without weather": [],
    "Without screening": ["--screen", "no"],
    "Part years by their length": ["--part-years", "length"],
    "Without dynamization": ["--dynamization", "none"],
    "BDEW's calendar": ["--calendar", "bdew"],
    "One profile": ["--profiles", 1],
    "Without the grid: 20 day types, 8 profiles": ["--day-types", 20, "--profiles", 8],
    "One start of k-means": ["--restarts", 1],
    "Plain k-means for merging": ["--assignment", "kmeans"],
    "Without smoothing, and so without weather": ["--smoothing", "no"],
    "With fuzzy patterns": ["--fuzzifier", "auto"],
}


def run(work: Path, folder: Path) -> None:
    sets = [(data, data.import_to(work, folder)) for data in DATA_SETS.values() if not data.meter]
    print("| | Total | Portfolio | Customer | Time |\n|---|---|---|---|---|")
    standard: list[list[float]] = []
    for name, options in CHANGES.items():
        figures = []
        for data, store in sets:
            weather = [] if "without weather" in name.lower() else data.with_weather(folder)
            derive = ("derive", store, "-o", work / "model", *data.split(folder), *weather, *options)
            runs = [slpforge(*derive, "--seed", seed) for seed in SEEDS]
            errors = [mean(one.result["errors"][f"{kind}_error_percent"] for one in runs) for kind in KINDS]
            figures.append([*errors, min(one.seconds for one in runs)])
        standard = standard or figures
        shares = [
            mean(own[at] / other[at] for own, other in zip(figures, standard, strict=True)) for at in range(4)
        ]
        print(
            f"| {name} | " + " | ".join(f"{share:.3f}" for share in shares[:3]) + f" | {shares[3]:.2f} |",
            flush=True,
        )
    print("The standard recipe takes " + ", ".join(f"{one[3]:.1f} s" for one in standard))
    memberships.run(work, folder)
