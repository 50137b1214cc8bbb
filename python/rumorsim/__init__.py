"""Simulates, checks and charts fault-tolerant rumor spreading without a global clock.

`run`, `check`, `law`, `worst` and `replay` do what the commands of `sim` do. Each takes the path of
a scenario, its fields as keywords, or both:

    results = rumorsim.run(protocol=["Gp", "Push"], nodes=[16, 64], failures="Random(0.2)")
    results.summary

For a protocol of your own, derive a class from `Protocol`.
"""

from ._error import Error
from ._native import VERSION as __version__
from ._native import Dice, Law, Neighbours, Node, Outcome, Setting
from ._parameters import overlay, parameter
from ._protocol import Protocol
from ._results import CheckResults, LawResults, ReplayResults, Results, WorstResults
from ._tasks import check, law, replay, run, worst

__all__ = [
    "CheckResults",
    "Dice",
    "Error",
    "Law",
    "LawResults",
    "Neighbours",
    "Node",
    "Outcome",
    "Protocol",
    "ReplayResults",
    "Results",
    "Setting",
    "WorstResults",
    "__version__",
    "check",
    "law",
    "overlay",
    "parameter",
    "replay",
    "run",
    "worst",
]
