"""A number that changes with a class's code, so that `resume` and `merge` never mix two versions.

It is made of the code as Python has loaded it, and not of the text in a file. A notebook has no
such file, and one that is edited after its import would lend its number to the old code.
"""

import contextlib
import enum
import functools
import hashlib
import secrets
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

_PLAIN = (type(None), int, float, complex, str, bytes, range, type(...))
_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


def revision_of(kind: type) -> int:
    """It covers the class, and the user's own functions, classes and data that it names."""
    try:
        return int.from_bytes(_Reader(kind).digest(kind)[:4], "little")
    except RecursionError:
        # What cannot be read may have changed.
        return secrets.randbits(32)


class _Reader:
    def __init__(self, kind: type) -> None:
        self.packages = {_package(base.__module__) for base in kind.__mro__[:-1]} - {"rumorsim"}
        # It holds each thing too, so that no other can get its id.
        self.known: dict[int, tuple[object, bytes]] = {}

    def digest(self, thing: Any) -> bytes:
        if isinstance(thing, _PLAIN):
            return _hashed([(hex(thing) if type(thing) is int else ascii(thing)).encode()])
        if id(thing) not in self.known:
            self.known[id(thing)] = thing, b"a cycle"
            parts = [type(thing).__name__, *self.parts(thing)]
            self.known[id(thing)] = thing, _hashed(map(self.digest, parts))
        return self.known[id(thing)][1]

    def is_users(self, module: str | None) -> bool:
        file = getattr(sys.modules.get(module or ""), "__file__", None) or ""
        package = _package(module or "")
        is_library = package in {*sys.stdlib_module_names, "rumorsim"} or file.startswith(
            _INSTALLED
        )
        return package in self.packages or not is_library

    def parts(self, thing: Any) -> Iterable[object]:
        if isinstance(thing, (list, tuple)):
            return thing
        if isinstance(thing, (set, frozenset)):
            return sorted(map(self.digest, thing))
        if isinstance(thing, dict):
            return thing.items()
        if isinstance(thing, CodeType):
            handling = getattr(thing, "co_exceptiontable", None)
            arguments = thing.co_varnames[: thing.co_argcount + thing.co_kwonlyargcount]
            return thing.co_code, thing.co_consts, thing.co_names, arguments, handling
        if isinstance(thing, ModuleType):
            return ()
        if isinstance(thing, (type, FunctionType)) and not self.is_users(thing.__module__):
            return [thing.__qualname__]
        if isinstance(thing, type):
            members = [item for item in vars(thing).items() if _is_written(*item)]
            return thing.__name__, thing.__bases__, members
        if isinstance(thing, FunctionType):
            return self.parts_of_function(thing)
        if isinstance(thing, enum.Enum):
            return type(thing), thing.name, thing.value
        return _parts_of_object(thing)

    def parts_of_function(self, function: FunctionType) -> Iterator[object]:
        yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
        names = list(_names_in(function.__code__))
        used = [function.__globals__.get(name) for name in names]
        for cell in function.__closure__ or ():
            with contextlib.suppress(ValueError):
                used.append(cell.cell_contents)
        modules = set()
        for thing in used:
            if isinstance(thing, ModuleType) and thing not in modules:
                modules.add(thing)
                if self.is_users(thing.__name__):
                    used.extend(vars(thing).get(name) for name in names)
        yield from used


def _parts_of_object(thing: Any) -> Iterable[object]:
    if isinstance(thing, property):
        return [thing.fget]
    if isinstance(thing, MethodType):
        return thing.__func__, thing.__self__
    if isinstance(thing, functools.partial):
        return thing.func, thing.args, thing.keywords
    if hasattr(thing, "__wrapped__"):
        return [thing.__wrapped__]
    if hasattr(thing, "tobytes"):
        return thing.tobytes(), getattr(thing, "shape", None)
    # What pickle would save of it. Some things, such as open files, have no such form.
    try:
        return type(thing), thing.__reduce_ex__(2)[1:3]
    except Exception:
        return [type(thing)]


def _is_written(name: str, member: object) -> bool:
    """Python adds members of its own to a class, such as the number of its first line."""
    is_method = isinstance(member, FunctionType) and not name.startswith("__annotate")
    return is_method or not name.startswith(("__", "_abc_"))


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _package(module: str) -> str:
    return module.partition(".")[0]


def _hashed(parts: Iterable[bytes]) -> bytes:
    return hashlib.sha256(b"".join(parts)).digest()
