"""Runs the shell and Python blocks of the manual. A page's blocks run in their order, in one folder.

    python tests/manual/run.py PROGRAM [PAGE...]

Every block must say what it is. One that needs a build names the script that runs it.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"^(?:<!-- run by (\S+) -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# These pages make their own data. The others start from the files that the tutorial leaves.
SELF_CONTAINED = ("docs/tutorial.md", "docs/python.md", "docs/solar.md")
NOT_CODE = ("text", "csv", "ini")


def blocks_of(page):
    for runner, language, code in BLOCK.findall((CHECKOUT / page).read_text()):
        if runner:
            assert (CHECKOUT / runner).exists(), f"{page}: there is no {runner}"
        elif language in NOT_CODE:
            assert not re.search(r"^slpforge \w", code, re.MULTILINE), (
                f"{page}: a command is marked as {language}"
            )
        else:
            assert language in ("sh", "python"), f"{page}: nothing runs this block:\n{code}"
            yield language, code


def run_page(page, folder):
    python = ""
    for language, code in blocks_of(page):
        if language == "sh":
            subprocess.run(["bash", "-euxo", "pipefail", "-c", code], cwd=folder, check=True)
        else:
            python += code
    if python:
        subprocess.run([sys.executable, "-c", python], cwd=folder, check=True)


def main(program, pages, work):
    os.environ["PATH"] = f"{Path(program).parent}:{os.environ['PATH']}"
    os.environ |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    os.environ |= {"OMPI_MCA_rmaps_base_oversubscribe": "1"}
    tutorial = work / "tutorial"
    for page in sorted(pages, key=lambda page: page not in SELF_CONTAINED):
        print(f"== {page}", flush=True)
        if not list(blocks_of(page)):
            continue
        folder = work / Path(page).stem
        folder.mkdir()
        if page not in SELF_CONTAINED:
            if not tutorial.exists():
                tutorial.mkdir()
                run_page("docs/tutorial.md", tutorial)
            shutil.copytree(tutorial, folder, dirs_exist_ok=True)
            (folder / "jobs").symlink_to(CHECKOUT / "jobs")
        if page == "README.md":
            shutil.rmtree(folder / "model")
            for name in ("meters.h5", "forecast.csv"):
                (folder / name).unlink()
        run_page(page, folder)


if __name__ == "__main__":
    every_page = ["README.md", *(f"docs/{page.name}" for page in sorted((CHECKOUT / "docs").glob("*.md")))]
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2:] or every_page, Path(scratch))
