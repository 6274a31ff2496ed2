"""TNTP road networks: a `*_net.tntp` file, with its trips and coordinates beside it."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.folders import NET, bare_name, find_file
from pads_lab.formats.network import Network, report_directions
from pads_lab.formats.routes import one_road_a_pair
from pads_lab.formats.source import WARNING, Notify, Source, counted, quoted, read_source
from pads_lab.formats.tables.options import ReadOptions
from pads_lab.formats.units import Scaled, scaled_budget
from pads_lab.problem.arrays import Bools, Float64s, Int32s, Int64s
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.validation import MAX_LENGTH, MAX_ROADS, MAX_WEIGHT, RowError

STANDARD_COLUMNS = 10
STANDARD_LENGTH_COLUMN = 3

_NODE = r"[0-9]{1,18}"
_DECIMAL = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_IS_NODE, _IS_DECIMAL = re.compile(_NODE).fullmatch, re.compile(_DECIMAL).fullmatch
_ENTRY = re.compile(rf"[\s,;]*({_NODE})[\s,;]*:[\s,]*+;?\s*+({_DECIMAL})(?![^\s,;])[\s,;]*")
_ORIGIN = re.compile(r"origin[\s,;]*([^\s,;]*)[\s,;]*", re.IGNORECASE)
_COMMENT = re.compile("[~#].*")
_HEADER = re.compile(r"[~\s,;]*(init|tail|from)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class _Records:
    """Links with their lengths, or trips with their flows, and the file's tags: name to line and text."""

    nodes: Int64s
    values: Float64s
    tags: dict[str, tuple[int, str]]


def _parse_links(source: Source) -> _Records:
    tags: dict[str, tuple[int, str]] = {}
    rows = list(_data_lines(source, tags))
    if rows and _HEADER.match(rows[0][1]):
        rows.pop(0)
    if not rows:
        raise source.error(source.line_at(len(source.text.rstrip())), "the network has no links")
    names = _column_names(source, rows[0][0])
    column = next((index for index, name in enumerate(names) if name.startswith("length")), STANDARD_LENGTH_COLUMN)
    split = [_cells(text, max(STANDARD_COLUMNS, len(names))) for _, text in rows]
    usual = Counter(len(cells) for cells, _ in split).most_common(1)[0][0]
    if len(split[-1][0]) < usual and rows[0][1].endswith(";") and not rows[-1][1].endswith(";"):
        raise source.error(rows[-1][0], "the file is cut off in the middle of a link")
    nodes, lengths = [], []
    for (line, _), (cells, delimited) in zip(rows, split, strict=True):
        if not all(cells[: column + 1]) and len(cells) > len(names) and len(cells) != STANDARD_COLUMNS:
            cells = [cell for cell in cells if cell]  # more cells than columns: doubled tabs that only line them up
            if len(cells) < (len(names) or STANDARD_COLUMNS):
                raise source.error(line, "the row has empty cells and does not match the columns; fill them in")
        if len(cells) <= column or not cells[column]:
            raise source.error(line, f"the link has no length, which belongs in column {column + 1}")
        if not delimited and len(cells) < usual:
            raise source.error(line, f"the row has {len(cells)} cells where others have {usual}; mark gaps with tabs")
        nodes.append((_node_number(source, line, cells[0]), _node_number(source, line, cells[1])))
        lengths.append(_amount(source, line, "length", cells[column], MAX_LENGTH))
    return _Records(np.array(nodes, dtype=np.int64), np.array(lengths), tags)


def _parse_trips(source: Source) -> _Records:
    tags: dict[str, tuple[int, str]] = {}
    nodes: list[int] = []
    flows: list[float] = []
    origin = None
    for line, text in _data_lines(source, tags):
        offset = 0
        if start := _ORIGIN.match(text):
            origin, offset = _node_number(source, line, start[1]), start.end()
        while offset < len(text):
            if not (entry := _ENTRY.match(text, offset)):
                raise source.error(line, f"expected `destination : flow;` but found {quoted(text[offset:])}")
            if origin is None:
                raise source.error(line, "a flow comes before the first `Origin` line")
            nodes += origin, int(entry[1])
            flows.append(_amount(source, line, "flow", entry[2], MAX_WEIGHT))
            offset = entry.end()
    if not flows:
        raise source.error(source.line_at(len(source.text.rstrip())), "there are no trips")
    return _Records(np.array(nodes, dtype=np.int64).reshape(-1, 2), np.array(flows), tags)


def _parse_coordinates(source: Source) -> dict[int, tuple[float, float]]:
    points = {}
    for row, (line, text) in enumerate(_data_lines(source, {})):
        cells = [cell for cell in _cells(text, 3)[0] if cell]
        if row == 0 and not _IS_NODE(cells[0] if cells else ""):
            continue
        if len(cells) < 3 or not (_IS_DECIMAL(cells[1]) and _IS_DECIMAL(cells[2])):
            raise source.error(line, f"expected a node and two coordinates but found {quoted(text)}")
        points[_node_number(source, line, cells[0])] = x, y = float(cells[1]), float(cells[2])
        if not math.isfinite(x + y):
            raise source.error(line, f"the coordinates are out of range in {quoted(text)}")
    return points


def _node_number(source: Source, line: int, cell: str) -> int:
    if not _IS_NODE(cell):
        raise source.error(line, f"{quoted(cell)} is not a node number: a whole number of at most 18 digits")
    return int(cell)


def _amount(source: Source, line: int, what: str, cell: str, highest: int) -> float:
    if not _IS_DECIMAL(cell):
        raise source.error(line, f"{what} {quoted(cell)} is not a number such as 12 or 1.5")
    if not 0 <= (value := float(cell)) <= highest:
        raise source.error(line, f"{what} {quoted(cell)} is out of range: it must be from 0 to {highest}")
    return value


def _data_lines(source: Source, tags: dict[str, tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """The lines that hold data, without comments. Lines such as `<NUMBER OF LINKS> 76` go into `tags`."""
    source.require_lines(MAX_ROADS)
    for line, text in enumerate(_COMMENT.sub("", source.text.replace('"', "")).split("\n"), 1):
        text = text.lstrip(" \t,;").rstrip()
        if text.startswith("<") and ">" in text:
            tag, _, value = text.partition(">")
            tags[" ".join(re.findall("[A-Z]+", tag.upper()))] = line, value.strip(" \t,;")
        elif text:
            yield line, text


def _cells(text: str, full: int) -> tuple[list[str], bool]:
    """A row's cells, and whether empty ones can be told. A row of `full` words has none."""
    if "," not in text and ";" not in text[:-1] and len(words := text.removesuffix(";").split()) >= full:
        return words, True
    text = re.sub(r"[\t,;]? ?;$", "", text)
    for separator in "\t;,":
        if separator in text:
            cells = [cell.split() or [""] for cell in text.split(separator)]
            # Among spaces, a comma is part of a number.
            if separator != "," or all(len(words) == 1 for words in cells):
                return [word for words in cells for word in words], True
    return text.split(), False


def _column_names(source: Source, first_row: int) -> list[str]:
    """The names in the last line above the links that names their columns, if there is one."""
    names: list[str] = []
    for line, text in source.lines():
        if line >= first_row:
            break
        text = text.replace('"', "").lower()
        if _HEADER.match(text) and "length" in text:
            text = re.sub(r"\([^()]*\)|[\s,;](node|flow|time|limit)\b", " ", text)
            words = re.findall(r"[^\s,;~]+", text)
            if len(words) > 2 and words[1].startswith(("term", "head", "to")) and words[2] != "to":
                names = words
    return names


def read_tntp(
    source: Source, path: Path | None, budget: Decimal | None, keys: Mapping[str, object], notify: Notify
) -> Instance:
    options = ReadOptions(keys)
    options.require_among(("directed", "centroids"), f"{source.name} is a TNTP network")
    if path is None or not (name := NET.fullmatch(bare_name(path))):
        raise InputError(f"{source.name}: give the path of a TNTP network's *_net.tntp file, with its trips beside it")
    stem, ending = name.groups()
    if (trips_path := find_file(path.parent, f"{stem}_trips{ending}")) is None:
        raise InputError(f"{path}: its trips belong beside it, in {stem}_trips{ending}, which does not exist")
    if budget is None:
        raise InputError(f"{path}: a TNTP network has no budget; give the number of pads, as in budget=20")
    links, trips = _parse_links(source), _parse_trips(read_source(trips_path))
    first_thru = _node_number(source, *links.tags.get("FIRST THRU NODE", (1, "1")))
    nodes = np.unique(links.nodes)
    _compare_headers(links, trips, len(nodes), notify)
    is_centroid = np.isin(nodes, trips.nodes) if options["centroids"] == "zones" else nodes < first_thru
    network = _network(links, nodes, is_centroid & (options["centroids"] != "none"), options, notify)
    ends, flows = _routable(trips, nodes, network, notify)
    if not len(ends):
        raise InputError(f"{path}: no trip has a flow above 0 and a route between two different nodes")
    kept = _keep(network.pieces(ends)[1], "node", "that no trip can use", notify)
    (network, number), nodes = network.with_nodes(kept), nodes[kept]
    if not len(sites := np.flatnonzero(~network.is_centroid)):
        raise InputError(f"{path}: every node is a zone, below <FIRST THRU NODE>, so there is no site for a pad")
    points = _coordinates(find_file(path.parent, f"{stem}_node{ending}", f"{stem}_nodes{ending}"), nodes, notify)
    try:
        return network.instance(
            number[ends],
            Scaled.finest("flow", flows, MAX_WEIGHT),
            Units([*map(str, nodes.tolist())]),
            points,
            notify,
            sites=sites,
            costs=np.ones(len(sites), dtype=np.int64),
            budget=scaled_budget(budget),
            name=stem,
            family="tntp",
        )
    except InputError as error:
        raise InputError(f"{path}: {error.cause if isinstance(error, RowError) else error}") from None


def _compare_headers(links: _Records, trips: _Records, nodes: int, notify: Notify) -> None:
    """Published headers are often wrong, so they are not obeyed. A difference may still mean a cut-off file."""
    for records, tag, found in (
        (links, "NUMBER OF NODES", nodes),
        (links, "NUMBER OF LINKS", len(links.values)),
        (trips, "TOTAL OD FLOW", trips.values.sum()),
    ):
        try:
            announced = float(records.tags[tag][1])
        except (KeyError, ValueError):
            continue
        if not math.isclose(announced, found, rel_tol=1e-4 if records is trips else 0):
            notify(f"<{tag}> says {announced:.10g}, but the file holds {found:.10g}; read what it holds")


def _keep(kept: Bools, noun: str, reason: str, notify: Notify) -> Bools:
    if not kept.all():
        dropped = int((~kept).sum())
        notify(f"dropped {counted(dropped, noun)} {reason} ({100 * dropped / len(kept):.3g}% of {len(kept)})")
    return kept


def _network(links: _Records, nodes: Int64s, is_centroid: Bools, options: ReadOptions, notify: Notify) -> Network:
    """The links among the `nodes`, which are numbered from 0 in order, without loops or repeats."""
    roads, one_way = np.searchsorted(nodes, links.nodes).astype(np.int32), np.ones(len(links.values), dtype=bool)
    network = Network(is_centroid, roads, links.values, one_way if options.directed else None)
    network = network.with_roads(_keep(roads[:, 0] != roads[:, 1], "link", "from a node to itself", notify))
    merged = one_road_a_pair(network.roads, network.lengths, options.directed)
    if not options.directed:
        report_directions(roads, links.values, one_way, options.directions_key, notify)
    if len(merged) < len(network.roads):
        into = counted(len(merged), "one-way road" if options.directed else "two-way road")
        notify(f"merged {len(network.roads)} links into {into}, each with the shortest length")
    return network.with_roads(merged)


def _routable(trips: _Records, nodes: Int64s, network: Network, notify: Notify) -> tuple[Int32s, Float64s]:
    """The ends and the flows of the trips that go somewhere."""

    def warn(note: str) -> None:
        notify(WARNING + note)

    rows = np.flatnonzero(trips.values > 0)
    rows = rows[_keep(trips.nodes[rows, 0] != trips.nodes[rows, 1], "flow", "from a zone to itself", notify)]
    linked = np.isin(trips.nodes[rows], nodes)
    rows = rows[_keep(linked[:, 0] & linked[:, 1], "flow", "with an end that no link reaches", warn)]
    ends = np.searchsorted(nodes, trips.nodes[rows]).astype(np.int32)
    routable = _keep(network.routable(ends), "flow", "with no route that avoids other zones", warn)
    return ends[routable], trips.values[rows[routable]]


def _coordinates(path: Path | None, nodes: Int64s, notify: Notify) -> Float64s | None:
    """Coordinates serve only pictures, so a fault in them does not stop the rest."""
    if path is None:
        return None
    try:
        points = _parse_coordinates(read_source(path))
        return np.array([points[node] for node in nodes.tolist()])
    except InputError as error:
        notify(f"dropped the coordinates: {error}")
    except KeyError as error:
        notify(f"dropped the coordinates: {path} has none for node {error}")
    return None
