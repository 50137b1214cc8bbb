"""How a class declares its parameters."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar, cast

from ._error import Error
from ._native import Neighbours

T = TypeVar("T", bool, int, float, str)

_MAX_COUNT = 2**64 - 1
_TRUTHS = {"false": False, "true": True}


@dataclass(frozen=True)
class Parameter:
    about: str
    values: tuple[object, ...] | str
    """As `Values` in the native part."""
    is_flag: bool = False

    @property
    def is_overlay(self) -> bool:
        return isinstance(self.values, str)

    def value_of(self, read: object) -> object:
        return _TRUTHS[str(read)] if self.is_flag else read


def parameter(
    default: T,
    *,
    min: float = 0,
    max: float | None = None,
    choices: Sequence[str] = (),
    about: str = "",
) -> T:
    """Declares a parameter of a protocol, as in `share = rumorsim.parameter(0.5, max=1)`.

    A scenario can set and sweep it, and handlers read it from `self`. It takes what the `default`
    is: a whole number or any number from `min` to `max`, a truth value, or one of the `choices`. A
    choice such as "Kary(4)" stands for all with another count. `about` is for `sim protocols`.
    """
    if isinstance(default, bool):
        words = sorted(_TRUTHS, reverse=default)
        return cast(T, Parameter(about, (words, 0, 0), is_flag=True))
    if not isinstance(default, (int, float, str)):
        raise Error(f"a parameter cannot have the default {default!r}", "give a number or a word")
    if isinstance(default, float):
        least, most = float(min), sys.float_info.max if max is None else float(max)
    elif min < 0:
        raise Error("a parameter of whole numbers cannot be negative", "write its default as 1.0")
    else:
        least, most = int(min), _MAX_COUNT if max is None or max > _MAX_COUNT else int(max)
    if isinstance(default, str):
        if default not in choices:
            raise Error(f"the default {default!r} is not among the `choices`", "list it there")
        words = sorted(choices, key=lambda choice: choice != default)
        return cast(T, Parameter(about, (words, least, most)))
    if not least <= default <= most:
        raise Error(f"the default {default} is not between `min` and `max`", "widen them")
    return cast(T, Parameter(about, (default, least, most)))


def overlay(default: str = "Complete", *, about: str = "") -> Neighbours:
    """Declares a protocol's graph, as in `overlay = rumorsim.overlay("Regular(8)")`.

    A scenario can set and sweep it. In `set_up` and in handlers, `self.overlay` is the trial's.
    """
    return cast(Neighbours, Parameter(about, str(default)))
