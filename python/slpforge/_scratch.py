"""A temporary folder that lasts as long as its object."""

import os
import shutil
import tempfile
import weakref
from pathlib import Path


def remove(folder: Path, owner: int) -> None:
    """A forked child has a copy of the object, but the folder is not its own."""
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


class Scratch:
    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="slpforge-"))
        self.remove = weakref.finalize(self, remove, self.folder, os.getpid())

    def __reduce__(self) -> str:
        raise TypeError("A temporary result cannot be pickled. Call its save(), and pass the path.")

    def __deepcopy__(self, memo: object) -> "Scratch":
        return self
