"""Keywords as the fields of a scenario. Only the simulator's reader says what is valid there."""

import numbers
import os
import re
from collections.abc import Iterable, Mapping, Set

from . import _native
from ._data import as_text, is_graph
from ._error import Error
from ._family import Definition
from ._protocol import Protocol

_TEXTS = ("title", "time_unit")
_MAY_BE_TEXTS = ("rumor_bits", "pieces", "needed")
_QUOTED = re.compile(r'"([^"\\]|\\.)*"')
_NOT_A_TEXT = re.compile(r'\s*(["\[]|Steps|Doubling|None|[-+\d_.e=]+\s*$)')


class Scenario:
    """The fields in the notation, and the classes and data that they name."""

    def __init__(
        self,
        fields: Mapping[str, object],
        protocols: Iterable[type[Protocol]] | type[Protocol],
        files: Mapping[str, object] | None,
    ) -> None:
        if not isinstance(files, Mapping | None):
            raise Error("`files` must be a dict", 'write it as in files={"net.gml": graph}')
        self.files = [(str(name), as_text(name, data)) for name, data in (files or {}).items()]
        self.warnings: list[str] = []
        self.classes: dict[str, Definition] = {}
        is_list = isinstance(protocols, Iterable) and not isinstance(protocols, str)
        for kind in protocols if is_list else [protocols]:  # type: ignore[union-attr]
            self._add(kind)
        self.fields = [(_name(name), self._spell(name, value)) for name, value in fields.items()]

    def _add(self, kind: object) -> str:
        if not (isinstance(kind, type) and issubclass(kind, Protocol)):
            remedy = "derive it from that, or name a built-in one as in protocol='Gp'"
            raise Error(f"{kind!r} is no subclass of rumorsim.Protocol", remedy)
        name = kind.__name__
        # The notation ignores case and underscores.
        key = name.replace("_", "").lower()
        if key not in self.classes:
            self.classes[key] = Definition(kind)
            if _native.is_built_in(name):
                self.warnings.append(f"the class {name} hides the built-in protocol; rename it")
        elif self.classes[key].kind is not kind:
            raise Error(f"two classes have the name {name}", "rename one")
        return name

    def _spell(self, field: str, value: object) -> str:
        if isinstance(value, str):
            is_text = (field in _TEXTS and not _QUOTED.fullmatch(value)) or (
                field in _MAY_BE_TEXTS and not _NOT_A_TEXT.match(value)
            )
            return _quoted(value) if is_text else _valid(value)
        if isinstance(value, type):
            return self._add(value)
        if isinstance(value, Protocol):
            name, given = self._add(type(value)), vars(value).get("_given")
            return name + (self._spell(field, given) if given else "")
        if isinstance(value, Mapping):
            parts = (f"{_name(key)}: {self._spell(key, part)}" for key, part in value.items())
            return f"({', '.join(parts)})"
        if is_graph(value) and field == "overlay":
            file = f"graph-{len(self.files) + 1}.gml"
            self.files.append((file, as_text(file, value)))
            return f"Graph(file: {_quoted(file)})"
        if is_graph(value) or getattr(value, "ndim", 0) > 1:
            remedy = 'name a file in the notation, and add files={"that name": the data}'
            raise Error(f"`{field}` cannot be a {type(value).__name__}", remedy)
        if isinstance(value, range) and value and value.step > 0:
            # It may be far too long to write out.
            if value.step == 1:
                return f"{value.start}..{value.stop}"
            return f"Steps(from: {value.start}, to: {value[-1]}, by: {value.step})"
        is_scalar = getattr(value, "ndim", None) == 0
        if isinstance(value, Iterable) and not isinstance(value, Set) and not is_scalar:
            return f"[{', '.join(self._spell(field, item) for item in _at_most(field, value))}]"
        return _plain(field, value)


def _plain(field: str, value: object) -> str:
    if hasattr(value, "item"):
        value = value.item()
    if value is None:
        return "None"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value)).replace("nan", "NaN")
    if isinstance(value, os.PathLike):
        return _quoted(os.fsdecode(value))
    remedy = "give a number, a string in the scenario's notation, or a list or range of those"
    raise Error(f"`{field}` cannot be a {type(value).__name__}", remedy)


def _at_most(field: str, items: Iterable[object]) -> Iterable[object]:
    """A generator may never end. No scenario's text has room for so many."""
    for number, item in enumerate(items):
        if number == 10**6:
            raise Error(f"`{field}` has over a million values", "give fewer")
        yield item


def _name(name: object) -> str:
    if not (isinstance(name, str) and name.isidentifier()):
        raise Error(f"{name!r} cannot be the name of a field", "write it as a scenario does")
    return name


def _valid(text: str) -> str:
    """Python's strings can hold half a letter."""
    return text.encode(errors="replace").decode()


def _quoted(text: str) -> str:
    escaped = re.sub(r'["\\]', r"\\\g<0>", _valid(text))
    return '"' + re.sub(r"[\0-\x1f]", lambda letter: f"\\u{{{ord(letter[0]):x}}}", escaped) + '"'
