"""Tables that a program holds: DataFrames, NetworkX graphs, and plain lists and dicts."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from pads_lab.errors import InputError
from pads_lab.formats.folders import TABLE_NAMES
from pads_lab.formats.sheets.frames import frame_sheet, text_of, values_sheet
from pads_lab.formats.sheets.sheet import Sheet
from pads_lab.formats.tables.files import rank_for
from pads_lab.formats.tables.options import NONE, Options
from pads_lab.formats.text.source import quoted

_PLACES = {"roads": ("from", "to"), "sites": ("intersection",), "shipments": ("from", "to"), "nodes": ("node",)}
_AMOUNTS = {"roads": "length", "sites": "cost", "shipments": "count", "nodes": "zone"}


def keyword_options(given: Mapping[str, object]) -> Options:
    if files := given.keys() & TABLE_NAMES.keys():
        raise InputError(f"{files.pop()} names a file, and there is none here")
    return Options(given, prefix="")


def sheet_of(table: str, data: Any, options: Options) -> Sheet:
    """A DataFrame or a Series; a dict from places to amounts; or a list of places, or of ends with their amounts."""
    places, amount = _PLACES[table], _AMOUNTS[table]
    if hasattr(data, "iloc"):
        if not hasattr(data, "columns"):
            data = data.to_frame(amount if data.name is None else data.name)
        return frame_sheet(data, table, rank_for(table, options), places)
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
    keys = {"road_from": "from", "road_to": "to", "node": "node", "oneway": NONE}
    if graph.is_directed():
        roads["directed"], keys["oneway"] = [True] * len(edges), "directed"
    if str(graph.graph.get("crs")).lower() == "epsg:4326":
        keys["coordinates"] = "degrees"
    return {
        "roads": values_sheet(roads, "the graph", "edge", [edge[:2] for edge in edges]),
        "nodes": values_sheet(places, "the graph", "node", [*nodes]),
    }, keys


def _attributes(rows: Sequence[Mapping[Any, object]]) -> dict[str, list[Any]]:
    return {str(name): [row.get(name) for row in rows] for name in dict.fromkeys(name for row in rows for name in row)}
