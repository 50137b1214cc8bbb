"""The keywords of a task that are no fields of its scenario.

Their types are checked here, and their ranges by the simulator.
"""

import numbers
import os
from collections.abc import Callable, Iterable
from typing import Any

from ._error import Error


def _count(bits: int) -> Callable[[str, Any], int]:
    def read(name: str, value: Any) -> int:
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if not (is_number and 0 <= value < 2**bits and value == int(value)):
            raise _refusal(name, value, "a whole number")
        return int(value)

    return read


def _choice(*words: str) -> Callable[[str, Any], str]:
    def read(name: str, value: Any) -> str:
        if not (isinstance(value, str) and value.lower() in words):
            raise _refusal(name, value, "one of " + ", ".join(map(repr, words)))
        return value

    return read


def _flag(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise _refusal(name, value, "True or False")
    return bool(value)


def _time(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real):
        raise _refusal(name, value, "a time in the scenario's unit")
    return float(value)


def _path(name: str, value: Any) -> str:
    if not isinstance(value, (str, os.PathLike)):
        raise _refusal(name, value, "a path")
    return os.fsdecode(value)


def _formats(name: str, value: Any) -> list[str]:
    items = value.split(",") if isinstance(value, str) else value
    if not isinstance(items, Iterable):
        raise _refusal(name, value, 'a list such as ["svg", "pdf"]')
    return [_choice("svg", "pdf", "png")(name, item) for item in items]


def _sizes(name: str, value: Any) -> tuple[int, int]:
    if not (isinstance(value, range) and value and value.step == 1):
        raise _refusal(name, value, "a range such as range(2, 9)")
    return _count(32)(name, value[0]), _count(32)(name, value[-1])


def _refusal(name: str, value: object, wanted: str) -> Error:
    return Error(f"the option `{name}` cannot be {value!r}", f"use {wanted}")


_READERS: dict[str, Callable[[str, Any], object]] = {
    **dict.fromkeys(["seed", "trials", "max_states", "budget", "trial"], _count(64)),
    **dict.fromkeys(["threads", "nodes", "case", "piece"], _count(32)),
    **dict.fromkeys(["resume", "discard", "keep_trials", "reduction", "whole", "progress"], _flag),
    **dict.fromkeys(["scenario", "out"], _path),
    "engine": _choice("auto", "queue", "walk", "reference"),
    "dice": _choice("auto", "all", "seeds"),
    "above": _time,
    "formats": _formats,
    "sizes": _sizes,
}


def read(given: dict[str, object]) -> dict[str, Any]:
    """Without those that are `None`."""
    return {name: _READERS[name](name, it) for name, it in given.items() if it is not None}
