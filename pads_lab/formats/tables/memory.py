"""DataFrames, NetworkX graphs, lists and dicts as sheets, so that they pass the same checks as files."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.source import quoted
from pads_lab.formats.tables.options import ReadOptions
from pads_lab.formats.tables.sheet import Column, Rank, Sheet

if TYPE_CHECKING:
    from pandas import DataFrame, Series

_PLACES = {
    "roads": ("from", "to"),
    "sites": ("intersection",),
    "shipments": ("from", "to"),
    "nodes": ("node",),
    "zones": ("zone",),
}
_AMOUNTS = {"roads": "length", "sites": "cost", "shipments": "count", "nodes": "zone", "zones": "node"}


def sheet_of(table: str, data: Any, options: ReadOptions) -> Sheet:
    """A DataFrame or a Series; a dict from places to amounts; or a list of places, or of ends with their amounts."""
    places, amount = _PLACES[table], _AMOUNTS[table]
    if hasattr(data, "iloc"):
        if not hasattr(data, "columns"):
            data = data.to_frame(amount if data.name is None else data.name)
        return frame_sheet(data, table, options.rank(table), places)
    if isinstance(data, str | bytes) or not isinstance(data, Collection) or not len(data):
        raise InputError(f"{table} must be a pandas DataFrame, or a list or a dict with rows, not {quoted(repr(data))}")
    rows = [row if len(places) > 1 else (row,) for row in data]
    if not all(isinstance(row, Collection) and not isinstance(row, str | Mapping) for row in rows):
        raise InputError(f"{table} must be a pandas DataFrame, or hold rows such as ({', '.join(places)})")
    if isinstance(data, Mapping):
        rows = [(*row, value) for row, value in zip(rows, data.values(), strict=True)]
    if {*map(len, rows)} not in ({len(places)}, {len(places) + 1}):
        raise InputError(f"the rows of {table} must all be ({', '.join(places)}), or all have the {amount} too")
    columns = dict(zip((*places, amount), zip(*rows, strict=True), strict=False))
    return values_sheet(columns, table, "item", range(len(rows)))


def graph_sheets(graph: Any) -> tuple[dict[str, Sheet], dict[str, str]]:
    """A NetworkX graph's edges as roads and its nodes as nodes, with the keys that the graph itself settles."""
    if not all(hasattr(graph, name) for name in ("edges", "nodes", "is_directed")):
        raise InputError(f"graph must be a NetworkX graph, not {type(graph).__name__}")
    edges, nodes = list(graph.edges(data=True)), dict(graph.nodes(data=True))
    if not edges:
        raise InputError("the graph has no edges")
    if len(named := {" ".join(text_of(node).split()): node for node in nodes}) < len(nodes):
        twin = next(node for node in nodes if named[" ".join(text_of(node).split())] is not node)
        raise InputError(f"two nodes of the graph are both written {quoted(text_of(twin))}; rename one")
    roads = _attributes([data for _, _, data in edges]) | {"from": [e[0] for e in edges], "to": [e[1] for e in edges]}
    places = _attributes([*nodes.values()]) | {"node": [*nodes]}
    if "x" not in places and all(hasattr(point, "__len__") and len(point) == 2 for point in places.get("pos", [0])):
        places["x"], places["y"] = ([point[axis] for point in places["pos"]] for axis in (0, 1))
    roads["directed"] = [graph.is_directed()] * len(edges)
    keys = {"road_from": "from", "road_to": "to", "node": "node", "oneway": "directed"}
    if str(graph.graph.get("crs")).lower() == "epsg:4326":
        keys["coordinates"] = "degrees"
    return {
        "roads": values_sheet(roads, "the graph", "edge", [edge[:2] for edge in edges]),
        "nodes": values_sheet(places, "the graph", "node", [*nodes]),
    }, keys


def _attributes(rows: Sequence[Mapping[Any, object]]) -> dict[str, list[Any]]:
    return {str(name): [row.get(name) for row in rows] for name in dict.fromkeys(name for row in rows for name in row)}


def frame_sheet(frame: DataFrame, name: str, rank: Rank, ends: Sequence[str]) -> Sheet:
    """A frame's columns, and before them its index.

    An index without a name counts only if the columns are not enough: a MultiIndex as `ends`, another as "index".
    """
    header = [text_of(label) for label in frame.columns]
    series = [frame.iloc[:, position] for position in range(len(header))]
    index = frame.index
    names = [None if level is None else str(level) for level in index.names]
    if rank([*filter(None, names), *header]) is None:
        row_numbers = index.dtype.kind == "i" and np.array_equal(index, np.arange(len(index)))
        if index.nlevels >= len(ends) > 1:
            names[: len(ends)] = [given or end for given, end in zip(names, ends, strict=False)]
        elif index.nlevels == 1 and (not row_numbers or index.equals(frame.columns)):
            names = [names[0] or "index"]
    for level, given in reversed([*enumerate(names)]):
        if given and given not in header:
            header.insert(0, given)
            series.insert(0, index.get_level_values(level).to_series())
    typed = frozenset(position for position, values in enumerate(series) if _is_typed(values))
    return Sheet(name, header, [*map(_column, series)], "index", index.to_numpy(), typed=typed)


def values_sheet(columns: Mapping[str, Sequence[object]], name: str, unit: str, labels: Sequence[object]) -> Sheet:
    """A sheet of lists of equal length, by their names."""

    def column(values: Sequence[object]) -> Column:
        return lambda stop: [*map(text_of, values[:stop])]

    typed = frozenset(at for at, values in enumerate(columns.values()) if str not in set(map(type, values)))
    return Sheet(name, [*columns], [*map(column, columns.values())], unit, np.fromiter(labels, object), typed=typed)


def text_of(value: object) -> str:
    if isinstance(value, tuple):  # a node of a NetworkX grid, whose parts may have become NumPy's numbers
        return f"({', '.join(map(text_of, value))})"
    if not isinstance(value, float | np.floating):
        return "" if value is None else str(value)
    if value != value:
        return ""
    # A column of whole numbers turns into floats easily. Where that has cost it digits, the text shows it.
    exact = abs(float(value)) < (2**24 if isinstance(value, np.float32) else 2**53)
    return str(value).removesuffix(".0") if exact else np.format_float_scientific(value, trim="0")


def _column(series: Series) -> Column:
    def cells(stop: int | None) -> list[str]:
        head = series.iloc[:stop]
        # NumPy's own scalars print a float32 as it was typed; tolist() would widen it and show its binary error.
        values = head.to_numpy() if head.dtype == np.float32 else head.tolist()
        texts = [*map(str if head.dtype.kind in "iu" else text_of, values)]
        for row in np.flatnonzero(head.isna().to_numpy()).tolist():
            texts[row] = ""
        return texts

    return cells


def _is_typed(series: Series) -> bool:
    return series.dtype.kind in "iuf" or str not in set(map(type, series.tolist()))
