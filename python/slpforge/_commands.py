"""A function for each command of the library. _commands.pyi lists them."""

from . import _core
from ._functions import function_for

globals().update({function.__name__: function for function in map(function_for, _core.commands())})
