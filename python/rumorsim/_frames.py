"""The simulator's CSV files as DataFrames. Left to guess, pandas takes `None` for a gap."""

import csv
import io
from collections.abc import Collection
from typing import Any

import pandas

_TEXTS = {"protocol", "failures", "timing", "status", "failed", "target", "metric"}
_TEXTS |= {"property", "verdict", "dice", "goal", "outcome", "kind"}
_COUNTS = {"case", "baseline_case", "trial", "trials", "unfinished", "broken", "pairs", "states"}
_COUNTS |= {"nodes", "crashed", "informed", "requests", "messages", "retries"}
_COUNTS |= {"node", "caller", "callee", "informer", "hops"}
_COUNTS |= {"bits", "max_bits", "total_bits", "sent_bits", "busiest_bits", "cross_rack_bits"}

# Older versions get last digits wrong without this option, and newer ones warn of it.
_IS_OLD = [int(part) for part in pandas.__version__.split(".")[:2]] < [3, 1]
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if _IS_OLD else {}


def read(text: bytes, swept: Collection[str] | None) -> pandas.DataFrame:
    """The columns that are `swept` hold any kind of number. `None` stands for all unknown ones."""
    names = next(csv.reader([text[: text.index(b"\n")].decode()]))
    guessed = {*_COUNTS, "promised", *(names if swept is None else swept)} - _TEXTS
    frame: pandas.DataFrame = pandas.read_csv(
        io.BytesIO(text),
        dtype={name: str if name in _TEXTS else float for name in names if name not in guessed},
        keep_default_na=False,
        na_values={name: ["", "NaN"] for name in names if name not in _TEXTS},
        **_EXACT,
    )
    for name in _COUNTS.intersection(names):
        if frame[name].dtype.kind not in "iu":
            frame[name] = frame[name].astype("int64" if frame.empty else "Int64")
    return frame
