"""What a protocol must not do, and what its author is then told."""

import collections
import enum
import traceback
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy
import pytest

import rumorsim


@dataclass(frozen=True)
class Frozen:
    part: object


@dataclass(unsafe_hash=True)
class Thawed:
    part: object


@dataclass(frozen=True, eq=False)
class Unique:
    part: object


class Named(NamedTuple):
    part: object


class Kind(enum.Enum):
    ONE = 1
    TWO = 2


def protocol(**members):
    return type("Mine", (rumorsim.Protocol,), members)


def error_of(kind, task=rumorsim.run, **scenario):
    with pytest.raises(rumorsim.Error) as raised:
        task(protocol=kind, **{"nodes": 3} | scenario)
    return raised.value


def nested(depth):
    value = ()
    for _ in range(depth):
        value = (value,)
    return value


@pytest.mark.parametrize("way", ["state", "call", "tell", "send", "reply"])
@pytest.mark.parametrize(
    ("value", "reason"),
    [
        ([], "use a tuple"),
        ((1, {2}), "use a frozenset"),
        (Named(Frozen({})), "dict"),
        (frozenset([object()]), "hashes by identity"),
        (len, "cannot keep"),
        (Thawed(1), "frozen=True"),
        (Unique(1), "frozen=True"),
        (nested(1000), "nested"),
    ],
)
def test_what_can_change_or_has_an_identity_is_refused(way, value, reason):
    def on_start(self, node):
        if way == "state":
            node.state = value
        elif way == "reply":
            node.call(1)
        else:
            getattr(node, way)(1, value)

    kind = protocol(on_start=on_start, on_request=lambda *_: value)
    assert reason in error_of(kind).message


def states_after_choosing(first, second):
    """A node keeps one of two values, and then goes on."""

    def on_request(self, node, caller, request):
        node.state = (first, second)[node.dice().below(2)]

    kind = protocol(on_start=lambda _, node: node.call(1), on_request=on_request)
    return rumorsim.check(protocol=kind, nodes=2, reduction=False).verdicts.states[0]


@pytest.mark.parametrize(
    ("first", "second", "are_one"),
    [
        (Frozen(Named((10**30, "a", b"b"))), Frozen(Named((int("1" + "0" * 30), "a", b"b"))), True),
        (frozenset([0, 8]), frozenset([8, 0]), True),
        (Fraction(1, 2), Fraction(2, 4), True),
        (float("nan"), float("nan"), True),
        (numpy.int64(3), numpy.int64(3), True),
        (1, True, False),
        (0.0, -0.0, False),
        ((1,), Named(1), False),
        (range(1, 1), range(2, 2), False),
        (Kind.ONE, Kind.TWO, False),
        (((1,), 2), ((1, 2),), False),
    ],
)
def test_check_takes_two_states_for_one_only_if_no_handler_can_tell(first, second, are_one):
    assert (states_after_choosing(first, second) == states_after_choosing(1, 1)) == are_one


@pytest.mark.parametrize(
    "write",
    [
        lambda self: setattr(self, "seen", 1),
        lambda self: delattr(self, "table"),
        lambda self: self.table["a"].append(1),
        lambda self: self.table.update(b=1),
        lambda self: self.prepared[0].add(1),
    ],
)
def test_a_handler_cannot_write_to_self(write):
    kind = protocol(
        table={"a": []},
        set_up=lambda self, *_: setattr(self, "prepared", (set(),)),
        on_start=lambda self, node: write(self),
    )
    assert "node.state" in error_of(kind).message
    assert kind.table == {"a": []}


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"on_requets": lambda *_: None}, "did you mean `on_request`"),
        ({"on_start": lambda *_: (yield)}, "cannot wait"),
        ({"__init__": lambda self: None}, "rumorsim.parameter"),
        ({"promises": ["AllInformed"]}, "not a method"),
        ({"promises": lambda *_: ["AllInfomed"]}, "did you mean `AllInformed`"),
        ({"initial_state": []}, "use a tuple"),
        ({"queue": collections.deque()}, "`self.queue` is refused"),
        ({"set_up": lambda self, _, dice: setattr(self, "dice", dice)}, "`self.dice` is refused"),
        ({"install": lambda *_: 1 / 0}, "Mine.install raised ZeroDivisionError"),
        ({"window": 0}, "must be positive"),
        ({"tick": float("nan")}, "must be positive"),
        ({"colour": "Mauve"}, "Wine"),
        ({"overlay": rumorsim.overlay("Rign")}, "did you mean `Ring`"),
        ({"graph": rumorsim.overlay()}, "wrong name"),
        ({"on_start": lambda _, node: node.call(3)}, "no node 3"),
        ({"on_start": lambda _, node: node.watch(-1)}, "no node -1"),
        ({"on_start": lambda _, node: node.set_timer(0.5)}, "whole number"),
        ({"on_start": lambda _, node: node.count("a", float("inf"))}, "cannot add"),
    ],
)
@pytest.mark.parametrize("task", [rumorsim.run, rumorsim.check])
def test_a_mistake_is_named_and_nothing_panics(capfd, task, members, words):
    assert words in str(error_of(protocol(**members), task))
    assert capfd.readouterr().err == ""


def test_a_node_is_of_no_use_after_its_handler():
    kept = []
    rumorsim.run(protocol=protocol(on_start=lambda _, node: kept.append(node)), nodes=2, trials=1)
    with pytest.raises(RuntimeError, match="only while its handler runs"):
        kept[0].call(1)


class Careless(rumorsim.Protocol):
    def on_start(self, node):
        node.call(1)

    def on_request(self, node, caller, request):
        if node.id == 1:
            node.call(2, "last")

    def on_outcome(self, node, callee, request, outcome):
        if callee == 2:
            return outcome.reply


@pytest.mark.parametrize("timing", ["Rounds", "Async()"])
@pytest.mark.parametrize("task", [rumorsim.run, rumorsim.check, rumorsim.worst, rumorsim.replay])
def test_an_exception_comes_with_its_traceback_and_the_steps_to_it(task, timing):
    error = error_of(Careless, task, failures="Nodes([2])", timing=timing)
    assert "case 0" in error.message
    assert "Careless.on_outcome(node 1, 2, 'last', failed) raised ValueError" in error.message
    assert traceback.extract_tb(error.__cause__.__traceback__)[-1].line == "return outcome.reply"
    assert "2" in error.steps[0] and "crashed" in error.steps[0]
    assert any("informed" in step or "learns the rumor" in step for step in error.steps[1:])
    assert error.steps[-1] in str(error)
