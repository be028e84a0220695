"""Prints the stubs of the functions: python -m slpforge._stubs > python/slpforge/_commands.pyi"""

from . import _core
from ._declarations import RETURNS, keywords_of, operands_of, python_name


def stubs() -> str:
    lines = [
        "# Made by: python -m slpforge._stubs",
        "from collections.abc import Iterable\n",
        "from pandas import DataFrame\n",
        "from ._arguments import Date, PathLike, Table",
        "from ._results import Model, Readings, Result\n",
    ]
    for command in _core.commands():
        lines.append(f"def {python_name(command.name)}(")
        lines.append("    *inputs: Table," if operands_of(command) else "    *,")
        lines += [f"    {name}: {kind} | None = None," for name, (kind, _) in keywords_of(command).items()]
        lines.append(f") -> {RETURNS.get(command.name, 'Result')}: ...")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(stubs(), end="")
