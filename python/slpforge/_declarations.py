"""The signature and docstring of each function, from the library's declaration of its command."""

import keyword
import re
import textwrap

from . import _core
from ._core import Command, Option, OptionType

TYPES = {
    OptionType.TEXT: "str",
    OptionType.YES_OR_NO: "bool",
    OptionType.INTEGER: "int",
    OptionType.NUMBER: "float",
    OptionType.DATE: "Date",
    OptionType.FILE: "Table",
}
# What the functions return, where that is no plain Result.
RETURNS = {
    **dict.fromkeys(("import", "synth"), "Readings"),
    **dict.fromkeys(("derive", "merge", "update"), "Model"),
    **dict.fromkeys(("forecast", "assign", "estimate"), "DataFrame"),
}
OPERANDS = {
    "FILE...": "meter files, folders or frames",
    "STORE...": "readings: stores, Readings, or frames with `timezone`",
    "PART...": "the folders of the parts",
    "MODEL": "a Model or its folder",
    "STATE": "the file of the state",
}


def python_name(name: str) -> str:
    return name.replace("-", "_") + ("_" if keyword.iskeyword(name) else "")


def operands_of(command: Command) -> list[str]:
    words = re.split(r" ?[-\[]", command.usage)[0].split()
    return [word for word in words if word in OPERANDS]


def options_of(command: Command) -> dict[str, Option]:
    """By their keywords, with those that most users need first."""
    own = sorted(command.options, key=lambda option: option.name not in command.main_options)
    return {python_name(option.name): option for option in own + _core.common_options()}


def type_of(option: Option) -> str:
    if option.name in ("output", "state"):
        return "PathLike"
    if option.name in ("price", "time-limit", "history", "memory"):
        return "float | Table" if option.type is OptionType.FILE else "int | str"
    single = TYPES[option.type]
    if option.type is OptionType.FILE:
        return single
    kinds = [single, *([f"Iterable[{single}]"] if option.is_list else [])]
    return " | ".join(kinds + ["str"] * (single in ("int", "float")))


def keywords_of(command: Command) -> dict[str, tuple[str, str]]:
    """The type and the meaning of each."""
    keywords = {
        name: (type_of(option), re.sub(r"--([a-z-]+)", lambda flag: f"`{python_name(flag[1])}`", option.help))
        for name, option in options_of(command).items()
    }
    if "STORE..." in operands_of(command):
        keywords.setdefault("timezone", ("str", "of the customers' clocks, for readings that are frames"))
        keywords["region"] = ("str", "whose public holidays apply, for readings that are frames")
    return keywords | {
        "config": ("PathLike", "a file with more options, as lines of option = value"),
        "progress": ("bool", "whether to show a progress bar (default: in a terminal or a notebook)"),
    }


def docstring_of(command: Command) -> str:
    operands = ", then ".join(OPERANDS[word] for word in operands_of(command))
    entries = [f"inputs: {operands}"] * bool(operands)
    entries += [f"{name}: {meaning}" for name, (_, meaning) in keywords_of(command).items()]
    lines = [
        textwrap.fill(entry, 100, initial_indent=" " * 4, subsequent_indent=" " * 8) for entry in entries
    ]
    return "\n".join(
        [
            f"{command.summary}.\n",
            "Where an option is a file, a frame will do. Without `output`, the result is temporary.\n",
            "Args:",
            *lines,
            f"\nReturns:\n    A {RETURNS.get(command.name, 'Result')}.",
        ]
    )
