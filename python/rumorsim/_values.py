"""Keeping a protocol's data from changing behind the simulator's back.

A node's state and messages must be values. What a protocol has in `self` may be lists and tables
too, which are made read-only.
"""

import dataclasses
import enum
import functools
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from types import ModuleType
from typing import Any, NoReturn

from . import _native

Parts = tuple[object, ...]

USE_STATE = "all nodes share `self`, so keep what a node remembers in `node.state`"


def parts_of(value: object) -> Parts:
    """What tells a value from others of its type. The native part knows the commonest itself."""
    return _splitter(type(value))(value)  # type: ignore[arg-type]


@functools.lru_cache(maxsize=256)
def _splitter(kind: type) -> Callable[[Any], Parts]:
    numpy = sys.modules.get("numpy")
    if issubclass(kind, enum.Enum):
        # Members live as long as their class.
        return lambda member: (id(member),)
    if issubclass(kind, tuple) and not kind.__dictoffset__:
        return tuple
    if dataclasses.is_dataclass(kind):
        options = kind.__dataclass_params__  # type: ignore[attr-defined]
        if options.frozen and options.eq:
            names = [field.name for field in dataclasses.fields(kind)]
            return lambda value: tuple([getattr(value, name) for name in names])
    if kind in (complex, Fraction, Decimal):
        return lambda number: (repr(number),)
    if numpy and issubclass(kind, (numpy.number, numpy.bool_, numpy.str_)):
        return lambda number: (number.tobytes(),)
    raise TypeError(f"a node cannot keep or send a {_objection(kind)}")


def _objection(kind: type) -> str:
    for mutable, remedy in [(list, "tuple"), (set, "frozenset"), (dict, "sorted tuple of pairs")]:
        if issubclass(kind, mutable):
            return f"{mutable.__name__}, which can change; use a {remedy}"
    if dataclasses.is_dataclass(kind):
        return f"{kind.__name__} unless it is declared with @dataclass(frozen=True)"
    is_by_value = any("__hash__" in vars(base) for base in kind.__mro__[:-1])
    flaw = "could change" if is_by_value else "hashes by identity"
    return f"{kind.__name__}, which {flaw}; use a tuple, a NamedTuple or a frozen dataclass"


def _read_only_type(kind: type, changes: str) -> type:
    def refuse(*_: object, **__: object) -> NoReturn:
        raise TypeError(f"this {kind.__name__} is a part of `self`, and cannot change; {USE_STATE}")

    names = [*changes.split(), "clear", "pop"]
    # A copy is the user's own, and so may change.
    plain = {"__reduce_ex__": lambda self, _: (kind, (kind(self),)), "__slots__": ()}
    return type(kind.__name__, (kind,), dict.fromkeys(names, refuse) | plain)


_ITEMS = "__setitem__ __delitem__"
_List = _read_only_type(
    list, f"{_ITEMS} __iadd__ __imul__ append extend insert remove reverse sort"
)
_Dict = _read_only_type(dict, f"{_ITEMS} __ior__ popitem setdefault update")
_Set = _read_only_type(
    set,
    "__iand__ __ior__ __isub__ __ixor__ add discard remove update "
    "difference_update intersection_update symmetric_difference_update",
)
_FIXED = (int, float, str, type(None), _List, _Dict, _Set, _native.Neighbours, ModuleType)


def read_only(data: Any) -> Any:
    """A copy that cannot change. It raises `TypeError` if there is no way to make one."""
    kind = type(data)
    if isinstance(data, _FIXED) or callable(data):
        return data
    if kind is list or kind is tuple:
        return (_List if kind is list else tuple)(map(read_only, data))
    if kind is set:
        return _Set(map(read_only, data))
    if kind is dict:
        return _Dict({key: read_only(value) for key, value in data.items()})
    numpy = sys.modules.get("numpy")
    if numpy and kind is numpy.ndarray and not data.dtype.hasobject:
        array = data.copy()
        array.flags.writeable = False
        return array
    try:
        _native.require_value(data)
    except TypeError:
        raise TypeError(f"a {kind.__name__} could change in a handler") from None
    return data
