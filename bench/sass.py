"""Counts of the fused CUDA pass's instructions, from its machine code (SASS). They are not GPU speed.

An instruction counts once for each turn of the loops around it. All that lies outside loops counts as run,
even where a branch would skip it, so the useful share is a lower bound.
"""

import re
import subprocess
import sys
import sysconfig
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOURCE = ROOT / "kernels/cuda/fuzzy_warp.cu"
SLOTS, TILES, LANES, WARP = 48, 8, 64, 32
LEAST_USEFUL_SHARE = 0.5


@dataclass(frozen=True)
class Instruction:
    text: str
    # The line of SOURCE that it comes from, or 0.
    line: int


def compile_to(image: Path, source: Path, architecture: str) -> str:
    """Returns the most registers that a kernel has."""
    flags = ["-std=c++17", "-O3", f"-arch={architecture}", "-cubin", "-lineinfo", "-Xptxas", "-v"]
    command = ["nvcc", *flags, f"-I{ROOT}", f"-I{ROOT}/include", str(source), "-o", str(image)]
    report = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    if set(re.findall(r"(\d+) bytes spill", report)) != {"0"}:
        sys.exit(f"{source.name} spills registers for {architecture}:\n{report}")
    return str(max(map(int, re.findall(r"(\d+) registers", report))))


def disassemble(image: Path) -> str:
    program = next(Path(sysconfig.get_paths()["purelib"]).glob("nvidia/**/nvdisasm"))
    return subprocess.check_output([program, "--print-code", "--print-line-info", image], text=True)


def kernel_in(listing: str, clusters: int) -> tuple[list[Instruction], dict[str, int]]:
    """The Manhattan kernel's instructions, and the places of its labels."""
    name = f"fuzzy_warp_kernelILi{SLOTS}ELi{clusters}ELb0"
    section = next(one for one in listing.split("//-----") if name in one.splitlines()[0])
    code: list[Instruction] = []
    labels, line = {}, 0
    for text in section.splitlines():
        if place := re.search(r'## File "(.*?)", line (\d+)', text):
            line = int(place[2]) if Path(place[1]).name == SOURCE.name else 0
        elif label := re.match(r"(\.L_\w+):", text):
            labels[label[1]] = len(code)
        elif (found := re.search(r"/\*[0-9a-f]{4,}\*/\s+(.*?) ?;", text)) and found[1] != "NOP":
            code.append(Instruction(found[1], line))
    return code, labels


def count(listing: str, clusters: int, has_gaps: bool) -> float:
    """Warp instructions for one tile of a full batch."""
    quads = LANES * (SLOTS // 3) // WARP // 4
    turns = {
        "tile": TILES,
        "slot": SLOTS // 8,
        "quad": quads,
        "gap_quad": quads if has_gaps else 0,
        "cell": -(-clusters * SLOTS // WARP),
    }
    source = SOURCE.read_text().splitlines()
    code, labels = kernel_in(listing, clusters)
    runs, seen = [1] * len(code), []
    for end, one in enumerate(code):
        target = re.search(r"BRA.*\((\.L_\w+)\)", one.text)
        loop = re.search(r"for \(int (\w+) =", source[one.line - 1]) if one.line else None
        if target and loop and loop[1] in turns and labels[target[1]] < end:
            seen.append(loop[1])
            for at in range(labels[target[1]], end + 1):
                runs[at] *= turns[loop[1]]
    if sorted(seen) != sorted(turns):
        sys.exit(f"The kernel for {clusters} clusters has the loops {seen}, and not {list(turns)}.")
    arithmetic = sum(n for n, one in zip(runs, code, strict=True) if re.search(r"\bF(FMA|ADD)", one.text))
    if arithmetic < TILES * useful(clusters):
        sys.exit(f"The count for {clusters} clusters has less arithmetic than the pass needs.")
    return sum(runs) / TILES


def useful(clusters: int) -> int:
    """Two operations for the distance and one for the sum, for each reading and cluster."""
    return 3 * SLOTS * LANES * clusters // WARP


def main() -> None:
    with tempfile.TemporaryDirectory() as work:
        image = Path(work) / "kernels.cubin"
        for architecture in sys.argv[1:] or ["sm_80"]:
            general = compile_to(image, SOURCE.with_name("fuzzy.cu"), architecture)
            usual = compile_to(image, SOURCE, architecture)
            print(f"{architecture}: no spills; up to {usual} registers, and {general} in the general kernel")
            listing = disassemble(image)
            for clusters in (4, 10, 16, 25):
                whole, gaps = (count(listing, clusters, has_gaps) for has_gaps in (False, True))
                share = useful(clusters) / whole
                print(f"  {clusters} clusters: {whole:.0f} a tile, {share:.0%} useful; {gaps:.0f} with gaps")
                if clusters == 10 and share < LEAST_USEFUL_SHARE:
                    sys.exit(f"Under {LEAST_USEFUL_SHARE:.0%} of the instructions are useful.")


if __name__ == "__main__":
    main()
