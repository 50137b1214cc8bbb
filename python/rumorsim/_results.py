"""What the tasks return. Tables are made when they are first used, since pandas is slow to load."""

from __future__ import annotations

import html
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from ._error import Error
from ._native import Law

if TYPE_CHECKING:
    from pandas import DataFrame


class _Found:
    standing: Literal["held", "broken", "inconclusive"]
    """Whether every promise held. It is what the exit code of `sim` tells."""
    charts: dict[str, str]
    """The charts and drawings as SVG, by their names."""

    def __init__(self, found: dict[str, Any]) -> None:
        self.standing = found["standing"]
        self._text: str = found["text"]
        self._cases: bytes = found["cases"]
        self._files: dict[str, bytes] = dict(found["files"])
        self._rest = found["rest"]
        drawings = (item for item in self._files.items() if item[0].endswith(".svg"))
        self.charts = {name.removesuffix(".svg"): svg.decode() for name, svg in drawings}

    @cached_property
    def cases(self) -> DataFrame:
        """The coordinates of each case, to merge with any table that has the column `case`."""
        from . import _frames

        return _frames.read(self._cases, swept=None)

    def _table(self, file: str) -> DataFrame:
        from . import _frames

        return _frames.read(self._files[file], swept=self.cases.columns)

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>{self._figures()}"

    def _figures(self) -> str:
        box = '<div style="overflow-x: auto; margin-top: 1em">{}</div>'
        return "".join(map(box.format, self.charts.values()))


def _framed(page: bytes) -> str:
    """In a frame, a page keeps its style and its script to itself."""
    style = "width: 100%; height: 48rem; border: 0"
    return f'<iframe title="Replay" style="{style}" srcdoc="{html.escape(page.decode())}"></iframe>'


class Results(_Found):
    """The results of `run`. Printing them gives what `sim` prints."""

    @cached_property
    def summary(self) -> DataFrame:
        """A row for each case, as in summary.csv."""
        return self._table("summary.csv")

    @cached_property
    def trials(self) -> DataFrame:
        """A row for each trial, as in trials.csv, and then the coordinates of its case."""
        if "trials.csv" not in self._files:
            raise Error("the trials were not kept", "leave out keep_trials=False")
        return self._table("trials.csv").merge(self.cases, on="case", how="left")

    @cached_property
    def spread(self) -> DataFrame:
        """The share of informed nodes over time, as in spread.csv."""
        return self._table("spread.csv")

    @cached_property
    def comparison(self) -> DataFrame | None:
        """Each case against the baseline's, as in comparison.csv. One protocol has none."""
        return self._table("comparison.csv") if "comparison.csv" in self._files else None

    def _repr_html_(self) -> str:
        return f"{self._rest}{self._figures()}"


class CheckResults(_Found):
    """The results of `check`. Printing them gives the verdicts and the counterexamples."""

    @cached_property
    def verdicts(self) -> DataFrame:
        """A row for each property of each case, as in check.csv."""
        return self._table("check.csv")

    @property
    def counterexamples(self) -> dict[tuple[int, str], list[str]]:
        """The steps of a shortest one, for each case and property that has any."""
        return dict(self._rest[0])

    def _figures(self) -> str:
        page = self._files.get(self._rest[1])
        return _framed(page) if page else ""


class LawResults(_Found):
    """The results of `law`."""

    @cached_property
    def tails(self) -> DataFrame:
        """The probability that a run takes longer than each time, as in law.csv."""
        return self._table("law.csv")

    @property
    def laws(self) -> dict[int, Law]:
        """The law of each case that has one."""
        return dict(self._rest)


class WorstResults(_Found):
    """The results of `worst`."""

    @cached_property
    def summary(self) -> DataFrame:
        """A row for each case that was searched, as in worst.csv."""
        return self._table("worst.csv")

    @property
    def crashed(self) -> dict[int, list[int]]:
        """The worst set of nodes that was found for each case. A worse one may exist."""
        return dict(self._rest)


class ReplayResults(_Found):
    """The results of `replay`. In a notebook they play."""

    @cached_property
    def calls(self) -> DataFrame:
        """A row for each request, as in calls.csv."""
        return self._table("calls.csv")

    @cached_property
    def nodes(self) -> DataFrame:
        """How the rumor reached each node, as in nodes.csv."""
        return self._table("nodes.csv")

    @property
    def story(self) -> list[str] | None:
        """A sentence for each step, unless the trial is too long to tell."""
        return None if self._rest is None else list(self._rest)

    def _repr_html_(self) -> str:
        page = self._files.get("replay.html")
        return _framed(page) if page else super()._repr_html_()
