"""The class that users derive their protocols from."""

from collections.abc import Iterable, Sequence
from typing import Any

from ._native import Dice, Node, Outcome, Setting
from ._values import USE_STATE

IS_OPEN = "_is_open"
"""An instance has this attribute while `install` or `set_up` may write to it."""


class Protocol:
    """The program of one node.

    A handler gets its `node`, and nothing that tells the time, another node's state or who has
    crashed. `self` is what all nodes know beforehand, and cannot change in a handler. A node's
    memory is `node.state`. That and all that is sent must be immutable values: numbers, strings,
    ranges, enums, and tuples, frozensets, NamedTuples or frozen dataclasses of those.

    A task takes the class, or `Class(name=value)` to set or sweep its `parameter`s. The attributes
    below may be properties that depend on those.
    """

    __module__ = "rumorsim"

    initial_state: Any = None
    """What `node.state` is at first, and after a restart."""
    all_start: bool = False
    """Whether every node runs `on_start`, and not only the source."""
    endless: bool = False
    """Whether it never stops by itself. A trial then ends when all live nodes are informed."""
    makes_calls: bool = True
    """If it only tells and sends, `loss` and `partition` need no `Timeout`."""
    randomized: bool = True
    """If it rolls no dice but those of `install`, `check` needs one seed only."""
    window: int = 1
    """How many calls a node may have open at once."""
    tick: float = 1.0
    """How long a tick of the timer lasts in `Async` at speed 1. In `Rounds` it is a round."""
    colour: str | None = None
    """Its colour in charts, such as "Wine"."""

    def __init__(self, **parameters: object) -> None:
        vars(self)["_given"] = parameters

    def __setattr__(self, name: str, value: object) -> None:
        if IS_OPEN not in vars(self):
            raise TypeError(f"`self.{name}` can be set only in `install` or `set_up`; {USE_STATE}")
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        raise TypeError(f"`self.{name}` cannot be deleted; {USE_STATE}")

    def on_start(self, node: Node, /) -> None:
        """Time 0."""

    def on_restart(self, node: Node, /) -> None:
        """This node has come up, with nothing. By default it starts if all nodes do."""
        if self.all_start:
            self.on_start(node)

    def on_request(self, node: Node, caller: int, request: Any, /) -> Any:
        """A request has arrived. What this returns is the reply, which leaves at once."""

    def on_outcome(self, node: Node, callee: int, request: Any, outcome: Outcome, /) -> None:
        """A call of this node has ended."""

    def on_message(self, node: Node, sender: int, message: Any, /) -> None:
        """What another node has told or sent has arrived."""

    def on_timer(self, node: Node, /) -> None:
        """This node's timer has run out."""

    def on_idle(self, node: Node, /) -> None:
        """This node has asked for this with `when_idle`, and could send now."""

    def on_crash(self, node: Node, crashed: int, /) -> None:
        """A node that this one watches has crashed."""

    def pushes(self, request: Any, /) -> bool:
        """Whether this request takes the rumor along, if the caller has it."""
        return True

    def pulls(self, reply: Any, /) -> bool:
        """Whether this reply takes the rumor along, if the callee knew it."""
        return False

    def appended_bits(self, request: Any, /) -> int:
        """The length of what this request appends to the rumor."""
        return 0

    def to_do_list(self, state: Any, calls: Sequence[tuple[int, Any]], /) -> Iterable[int] | None:
        """The nodes that a node has yet to reach, for replays to show.

        `calls` has the callee and the request of each of its calls that has no outcome yet.
        """
        return None

    def message_name(self, message: Any, /) -> str | None:
        """What replays and counterexamples call this message. A string is its own name."""
        return message if isinstance(message, str) else None

    def promises(self, setting: Setting, /) -> Iterable[str] | None:
        """The properties that must hold in this setting, such as "AllInformed"."""
        return None

    def install(self, nodes: int, dice: Dice, /) -> None:
        """Writes to `self` what all trials of a case share. These are the stored dice."""

    def set_up(self, nodes: int, dice: Dice, /) -> None:
        """Writes to `self` what all nodes know before one trial."""

    def is_symmetric(self, setting: Setting, /) -> bool:
        """Whether its dice only rename the nodes other than the source. `check` believes this."""
        return False

    def weak_spots(self, nodes: int, dice: Dice, count: int, /) -> Iterable[int] | None:
        """The nodes that `Targeted` should crash, given the stored dice."""
        return None

    def suspects(self, nodes: int, dice: Dice, count: int, /) -> Iterable[Iterable[int]]:
        """Further sets of `count` nodes, from which `worst` may start its search."""
        return ()
