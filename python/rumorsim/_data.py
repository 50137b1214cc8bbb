"""Graphs and tables as the text of a data file, so that the simulator's own readers take them."""

import numbers
import re
from collections.abc import Iterator, Mapping
from typing import Any

from ._error import Error


def is_graph(data: object) -> bool:
    """It need not import networkx, which is optional."""
    return all(hasattr(data, name) for name in ("nodes", "edges", "is_directed"))


def as_text(name: str, data: Any) -> str:
    if is_graph(data):
        return "\n".join(_gml(data))

    import numpy
    import pandas

    if isinstance(data, pandas.DataFrame):
        return data.to_csv()
    try:
        array = numpy.asarray(data, dtype=float)
    except (TypeError, ValueError):
        array = None
    if array is None or array.ndim not in (1, 2):
        remedy = "give a networkx graph, a DataFrame, or an array of one or two dimensions"
        raise Error(f"a {type(data).__name__} cannot stand for the file {name}", remedy)
    if array.ndim == 1:
        return pandas.DataFrame({"delay": array}).to_csv(index=False)
    return pandas.DataFrame(array).to_csv()


def _gml(graph: Any) -> Iterator[str]:
    yield f"graph [ directed {int(graph.is_directed())}"
    ids = {vertex: number for number, vertex in enumerate(graph.nodes)}
    for vertex, attributes in graph.nodes(data=True):
        yield _block("node", {"id": ids[vertex], "label": str(vertex)}, attributes)
    for source, target, attributes in graph.edges(data=True):
        yield _block("edge", {"source": ids[source], "target": ids[target]}, attributes)
    yield "]"


def _block(kind: str, own: dict[str, object], attributes: Mapping[Any, object]) -> str:
    """It leaves out the attributes that GML has no way to write."""
    fields = []
    for key, value in (own | {key: it for key, it in attributes.items() if key not in own}).items():
        if not re.fullmatch(r"[A-Za-z]\w*", str(key), re.ASCII):
            continue
        if isinstance(value, numbers.Real):
            number = int(value) if isinstance(value, numbers.Integral) else float(value)
            fields.append(f"{key} {number}")
        elif isinstance(value, str):
            escaped = re.sub(r'[^ -~]|["&]', lambda letter: f"&#{ord(letter[0])};", value)
            fields.append(f'{key} "{escaped}"')
    return f"{kind} [ {' '.join(fields)} ]"
