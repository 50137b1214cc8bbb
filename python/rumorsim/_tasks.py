"""The five tasks."""

import numbers
import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from . import _options
from ._error import Error
from ._native import Task
from ._protocol import Protocol
from ._results import CheckResults, LawResults, ReplayResults, Results, WorstResults
from ._scenario import Scenario
from ._waiting import wait_for

Path = str | os.PathLike[str]
Classes = Iterable[type[Protocol]] | type[Protocol]
Files = Mapping[str, object] | None


def run(
    scenario: Path | None = None,
    *,
    protocols: Classes = (),
    files: Files = None,
    seed: int | None = None,
    trials: int | None = None,
    out: Path | None = None,
    formats: Iterable[str] | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    engine: Literal["auto", "queue", "walk", "reference"] | None = None,
    resume: bool = False,
    discard: bool = False,
    keep_trials: bool = True,
    **fields: object,
) -> Results:
    """Runs every case of a scenario, as `sim run` does. A broken promise is a result, not an error.

    Args:
        scenario: The path of a scenario. It is needless if `fields` say all.
        **fields: Fields such as `protocol`, `nodes`, `failures` and `timing`, in place of the
            file's. Each is a number, a string in the scenario's notation, or a list or range to
            sweep. A `protocol` can also be a subclass of `Protocol`.
        protocols: Subclasses of `Protocol` that the notation names.
        files: By its name, a networkx graph, a DataFrame or an array that stands for a data file.
        seed: The number from which all random draws follow.
        trials: How many to run of each case.
        out: A folder for the files that `sim` writes. Without it, none is written.
        formats: Those of the charts in that folder, of "svg", "pdf" and "png". With `[]` no chart
            is drawn, which saves time.
        threads: By default all cores are used. That never changes a result.
        progress: Whether to show it. By default, only a terminal and a notebook do.
        engine: All give the same results.
        resume: Keeps the trials that are in `out`, and runs only the rest.
        discard: Deletes the trials of interrupted runs in `out`.
        keep_trials: Whether the results have `trials`, which take memory.

    Raises:
        Error: For bad input, and for an exception in a protocol.
    """
    return Results(_perform("run", **locals()))


def check(
    scenario: Path | None = None,
    *,
    protocols: Classes = (),
    files: Files = None,
    seed: int | None = None,
    trials: int | None = None,
    out: Path | None = None,
    formats: Iterable[str] | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    sizes: range | None = None,
    max_states: int | None = None,
    reduction: bool = True,
    dice: Literal["auto", "all", "seeds"] | None = None,
    **fields: object,
) -> CheckResults:
    """Tries every order of events, as `sim check` does. The other arguments are those of `run`.

    Args:
        sizes: Goes up through these numbers of nodes, and stops at the first that shows a fault.
        max_states: Gives up on a search after so many states.
        reduction: Whether one order may stand for all that are equivalent to it.
        dice: Which random choices to cover. "auto" covers all where that is cheap.
    """
    given = dict(locals())
    if scenario is None and isinstance(sizes, range) and sizes:
        fields.setdefault("nodes", sizes[-1])
    elif scenario is not None and isinstance(fields.get("nodes"), numbers.Real):
        # As with --nodes, the file's charts need not fit this size.
        given["nodes"] = fields.pop("nodes")
    return CheckResults(_perform("check", **given))


def law(
    scenario: Path | None = None,
    *,
    protocols: Classes = (),
    files: Files = None,
    out: Path | None = None,
    formats: Iterable[str] | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    **fields: object,
) -> LawResults:
    """Works out the exact laws of the completion time, as `sim law` does.

    The arguments are those of `run`. It is an error if no case has a law.
    """
    return LawResults(_perform("law", **locals()))


def worst(
    scenario: Path | None = None,
    *,
    protocols: Classes = (),
    files: Files = None,
    seed: int | None = None,
    trials: int | None = None,
    out: Path | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    above: float | None = None,
    budget: int | None = None,
    **fields: object,
) -> WorstResults:
    """Searches for the crashes that hurt most, as `sim worst` does.

    The other arguments are those of `run`.

    Args:
        trials: How many the figures rest on. By default that is 16,384 or more.
        above: Seeks the largest share of trials that take longer than this, and not the mean.
        budget: The trials that the search of one case may use.
    """
    return WorstResults(_perform("worst", **locals()))


def replay(
    scenario: Path | None = None,
    *,
    protocols: Classes = (),
    files: Files = None,
    seed: int | None = None,
    trials: int | None = None,
    out: Path | None = None,
    formats: Iterable[str] | None = None,
    progress: bool | None = None,
    case: int = 0,
    trial: int = 0,
    piece: int = 0,
    whole: bool = False,
    **fields: object,
) -> ReplayResults:
    """Runs one trial again and tells it step by step, as `sim replay` does.

    The other arguments are those of `run`.

    Args:
        case: Its number, from 0.
        trial: Its number, from 0.
        piece: The piece of the rumor to follow, from 0.
        whole: Draws all of a larger trial, and not only its critical path.
    """
    return ReplayResults(_perform("replay", **locals()))


def _perform(
    name: str, protocols: Classes, files: Files, fields: dict[str, object], **given: object
) -> dict[str, Any]:
    options = _options.read(given)
    if options.get("resume") and "out" not in options:
        raise Error("there is no folder to resume from", "name the earlier run's with `out`")
    scenario = Scenario(fields, protocols, files)
    classes = list(scenario.classes.values())
    task = Task(name, options.get("scenario"), scenario.fields, scenario.files, classes, options)
    found = wait_for(task, options.get("progress"))
    for warning in [*scenario.warnings, *found.get("warnings", [])]:
        warnings.warn(warning, stacklevel=3)
    if "panic" in found:
        raise Error(f"rumorsim has a bug: {found['panic']}", "please report it with your scenario")
    if "error" in found:
        raise Error(*found["error"]) from found["cause"]
    return found
