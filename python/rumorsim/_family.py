"""A user's class as the native part needs it: defined, given its parameters, and set up."""

import difflib
import inspect
import math
import operator
import reprlib
from collections.abc import Callable
from typing import Any, NamedTuple

from ._error import Error
from ._native import Dice, Neighbours, require_value
from ._parameters import Parameter
from ._protocol import IS_OPEN, Protocol
from ._revision import revision_of
from ._values import USE_STATE, read_only

_HANDLERS = [name for name in vars(Protocol) if name.startswith("on_")]
_METHODS = [name for name, it in vars(Protocol).items() if callable(it) and name[0] != "_"]


class Definition:
    """A class. Making this finds the mistakes that need no trial."""

    def __init__(self, kind: type[Protocol]) -> None:
        self.kind = kind
        self.name = kind.__name__
        about, _, explanation = inspect.cleandoc(kind.__doc__ or "").partition("\n\n")
        self.about = " ".join(about.split()) or "a protocol in Python"
        self.explanation = " ".join(explanation.split())
        # In the order of their definition, which is that of a sweep.
        members = {
            name: member
            for base in reversed(kind.__mro__)
            if base is not Protocol
            for name, member in vars(base).items()
            if not name.startswith(("__", "_abc_"))
        }
        self._refuse_mistakes(members)
        self.parameters = [item for item in members.items() if isinstance(item[1], Parameter)]
        try:
            self.constants = {
                name: _shared(name, member)
                for name, member in members.items()
                if not isinstance(member, Parameter) and not hasattr(member, "__get__")
            }
        except TypeError as error:
            raise Error(f"{self.name} cannot be a protocol", str(error)) from None
        self.revision = revision_of(kind)

    def _refuse_mistakes(self, members: dict[str, Any]) -> None:
        if self.kind.__init__ is not Protocol.__init__:
            remedy = "declare parameters with rumorsim.parameter, and prepare a trial in `set_up`"
            raise Error(f"{self.name} has an `__init__`, which would never run", remedy)
        for name, member in members.items():
            place = f"{self.name}.{name}"
            if name.startswith("on_") and name not in _HANDLERS and callable(member):
                meant = difflib.get_close_matches(name, _HANDLERS, n=1, cutoff=0)[0]
                remedy = f"did you mean `{meant}`? A helper needs a name without `on_`"
                raise Error(f"{place} is no handler", remedy)
            if name in _METHODS and not callable(member):
                signature = str(inspect.signature(getattr(Protocol, name))).replace(", /", "")
                raise Error(f"{place} is not a method", f"write `def {name}{signature}:`")
            can_wait = inspect.isgeneratorfunction(member) or inspect.iscoroutinefunction(member)
            if name in _HANDLERS and can_wait:
                remedy = "return after each effect; what comes of it runs another handler"
                raise Error(f"{place} uses `yield` or `async`, but cannot wait", remedy)
            if isinstance(member, Parameter) and member.is_overlay != (name == "overlay"):
                raise Error(f"{place} has the wrong name", "write `overlay = rumorsim.overlay()`")

    def family(self, read: dict[str, object]) -> "Family":
        given = {name: it.value_of(read[name]) for name, it in self.parameters if name in read}
        return Family(_instance(self.kind, self.constants | given), self.revision)


class Family:
    """A class with values for its parameters."""

    def __init__(self, instance: Protocol, revision: int) -> None:
        self.instance = instance
        self.revision = revision
        self.all_start = bool(instance.all_start)
        self.endless = bool(instance.endless)
        self.makes_calls = bool(instance.makes_calls)
        self.randomized = bool(instance.randomized)
        self.colour = instance.colour

    def install(self, nodes: int, stored: Dice) -> Callable[[Dice, Neighbours | None], "Trial"]:
        installed = _prepared(self.instance, {}, "install", nodes, stored)

        def set_up(dice: Dice, overlay: Neighbours | None) -> Trial:
            graph = {} if overlay is None else {"overlay": overlay}
            return _trial(_prepared(installed, graph, "set_up", nodes, dice))

        return set_up


class Trial(NamedTuple):
    """A protocol that is set up. A method is `None` if it is the default, and need not be asked."""

    instance: Protocol
    initial_state: object
    pushes: object
    pulls: object
    appended_bits: object
    window: int
    tick: float


def _trial(instance: Protocol) -> Trial:
    def own(name: str) -> object:
        method = getattr(instance, name)
        return None if getattr(method, "__func__", None) is getattr(Protocol, name) else method

    window, tick = operator.index(instance.window), float(instance.tick)
    if not (1 <= window < 2**32 and 0 < tick < math.inf):
        raise ValueError(f"`window` and `tick` must be positive, and are {window} and {tick}")
    methods = own("pushes"), own("pulls"), own("appended_bits")
    return Trial(instance, instance.initial_state, *methods, window, tick)


def _instance(kind: type[Protocol], attributes: dict[str, Any]) -> Protocol:
    instance = object.__new__(kind)
    vars(instance).update(attributes)
    return instance


def _prepared(
    before: Protocol, more: dict[str, Any], step: str, nodes: int, dice: Dice
) -> Protocol:
    """A copy that `install` or `set_up` has written to, and that nothing can change any more."""
    old = vars(before) | more
    instance = _instance(type(before), old | {IS_OPEN: True})
    getattr(instance, step)(nodes, dice)
    attributes = vars(instance)
    del attributes[IS_OPEN]
    for name, value in attributes.items():
        if value is not old.get(name):
            attributes[name] = _shared(name, value)
    return instance


def _shared(name: str, value: object) -> object:
    if name == "initial_state":
        require_value(value)
        return value
    try:
        return read_only(value)
    except TypeError as error:
        raise TypeError(f"`self.{name}` is refused, as {error}; {USE_STATE}") from None


def describe(instance: Protocol, handler: str, node: int, arguments: tuple[object, ...]) -> str:
    """A call of a handler, for an error."""
    shown = [f"node {node}", *map(reprlib.repr, arguments[1:])]
    return f"{type(instance).__name__}.{handler}({', '.join(shown)})"
