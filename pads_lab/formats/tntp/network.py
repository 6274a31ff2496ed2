"""TNTP networks: a `*_net.tntp` file, with its trips and coordinates beside it."""

import math
from decimal import Decimal
from pathlib import Path

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.budget import scaled_budget
from pads_lab.formats.folders import NET, bare_name, find_file
from pads_lab.formats.routes import one_road_a_pair, report_one_way
from pads_lab.formats.scaling import Scaled, fit_sums
from pads_lab.formats.text.source import Notify, Source, counted, read_source
from pads_lab.formats.tntp.files import Pairs, node_number, parse_coordinates, parse_links, parse_trips
from pads_lab.formats.tntp.zones import ZonedRoads
from pads_lab.problem.arrays import Bools, Float64s, Int32s, Int64s
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.validation import MAX_LENGTH, MAX_WEIGHT, components


def read_tntp(source: Source, path: Path | None, budget: Decimal | None, notify: Notify) -> Instance:
    if path is None or not (name := NET.fullmatch(bare_name(path))):
        raise InputError(f"{source.name}: give the path of a TNTP network's *_net.tntp file, with its trips beside it")
    stem, ending = name.groups()
    if (trips_path := find_file(path.parent, f"{stem}_trips{ending}")) is None:
        raise InputError(f"{path}: its trips belong beside it, in {stem}_trips{ending}, which does not exist")
    if budget is None:
        raise InputError(f"{path}: a TNTP network has no budget; give the number of pads, as in budget=20")
    links, trips = parse_links(source), parse_trips(read_source(trips_path))
    first_thru = node_number(source, *links.tags.get("FIRST THRU NODE", (1, "1")))
    _compare_headers(links, trips, notify)
    try:
        nodes, network, lengths, ends, flows = _usable(links, trips, first_thru, notify)
        points = _coordinates(find_file(path.parent, f"{stem}_node{ending}", f"{stem}_nodes{ending}"), nodes, notify)
        return _instance(stem, nodes, network, lengths, ends, flows, points, scaled_budget(budget), notify)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _compare_headers(links: Pairs, trips: Pairs, notify: Notify) -> None:
    """Published headers are often wrong, so they are not obeyed. A difference may still mean a cut-off file."""
    for pairs, tag, found in (
        (links, "NUMBER OF LINKS", len(links.values)),
        (trips, "TOTAL OD FLOW", trips.values.sum()),
    ):
        try:
            announced = float(pairs.tags[tag][1])
        except (KeyError, ValueError):
            continue
        if not math.isclose(announced, found, rel_tol=1e-4 if pairs is trips else 0):
            notify(f"<{tag}> says {announced:.10g}, but the file holds {found:.10g}; read what it holds")


def _keep(kept: Bools, noun: str, reason: str, notify: Notify) -> Bools:
    if not kept.all():
        dropped = int((~kept).sum())
        notify(f"dropped {counted(dropped, noun)} {reason} ({100 * dropped / len(kept):.3g}% of {len(kept)})")
    return kept


def _usable(
    links: Pairs, trips: Pairs, first_thru: int, notify: Notify
) -> tuple[Int64s, ZonedRoads, Float64s, Int32s, Float64s]:
    """The node numbers, roads, lengths, trips and flows that matter, with nodes renumbered from 0 in order."""
    nodes = np.unique(links.nodes)
    roads = np.searchsorted(nodes, links.nodes).astype(np.int32)
    rows = np.flatnonzero(_keep(roads[:, 0] != roads[:, 1], "link", "from a node to itself", notify))
    report_one_way(roads, np.ones(len(roads), dtype=bool), notify)
    merged = rows[one_road_a_pair(roads[rows], links.values[rows])]
    if len(merged) < len(rows):
        notify(f"merged {len(rows)} links into {counted(len(merged), 'two-way road')}, each with the shortest length")
    roads, lengths, is_zone = roads[merged], links.values[merged], nodes < first_thru

    rows = np.flatnonzero(trips.values > 0)
    rows = rows[_keep(trips.nodes[rows, 0] != trips.nodes[rows, 1], "flow", "from a zone to itself", notify)]
    linked = np.isin(trips.nodes[rows], nodes)
    rows = rows[_keep(linked[:, 0] & linked[:, 1], "flow", "with an end that no link reaches", notify)]
    ends = np.searchsorted(nodes, trips.nodes[rows]).astype(np.int32)
    routable = _keep(ZonedRoads(is_zone, roads).routable(ends), "flow", "with no route that avoids other zones", notify)
    ends, flows = ends[routable], trips.values[rows[routable]]
    if not len(ends):
        raise InputError("no trip has a flow above 0 and a route between two different nodes")

    is_end = np.bincount(ends.ravel(), minlength=len(nodes)) > 0
    allowed = is_end | ~is_zone
    part = components(len(nodes), roads[allowed[roads].all(axis=1)])
    kept = allowed & np.isin(part, part[is_end])
    announced = links.tags.get("NUMBER OF NODES", (1, ""))[1]
    if announced.isascii() and announced.isdigit() and announced != str(len(nodes)):
        notify(f"<NUMBER OF NODES> says {announced[:30]}, but the links use {len(nodes)}; dropped any others")
    _keep(kept, "node", "that no trip can use", notify)
    if is_zone[kept].all():
        raise InputError("every node is a zone, below <FIRST THRU NODE>, so there is no site for a pad")
    number, rows = (np.cumsum(kept) - 1).astype(np.int32), np.flatnonzero(kept[roads].all(axis=1))
    return nodes[kept], ZonedRoads(is_zone[kept], number[roads[rows]]), lengths[rows], number[ends], flows


def _coordinates(path: Path | None, nodes: Int64s, notify: Notify) -> Float64s | None:
    """Coordinates serve only pictures, so a fault in them does not stop the rest."""
    if path is None:
        return None
    try:
        points = parse_coordinates(read_source(path))
        return np.array([points[node] for node in nodes.tolist()])
    except InputError as error:
        notify(f"dropped the coordinates: {error}")
    except KeyError as error:
        notify(f"dropped the coordinates: {path} has none for node {error}")
    return None


def _instance(
    name: str,
    nodes: Int64s,
    network: ZonedRoads,
    given_lengths: Float64s,
    ends: Int32s,
    given_flows: Float64s,
    points: Float64s | None,
    budget: int,
    notify: Notify,
) -> Instance:
    lengths, flows = fit_sums(
        Scaled.finest("length", given_lengths, MAX_LENGTH),
        Scaled.finest("flow", given_flows, MAX_WEIGHT),
        route=network.radius(given_lengths) * (4 if network.needs_ramps else 2),
    )
    lengths.report(notify)
    flows.report(notify)
    moving = _keep(flows.values > 0, "flow", "rounded to 0", notify)
    ends, radius = ends[moving], int(network.radius(lengths.values))
    ramp = radius if network.needs_ramps else 0
    roads, stored = [network.roads], [lengths.values + ramp * network.zone_ends]
    places = np.arange(len(nodes), dtype=np.int32)  # the node that each intersection stands for
    if ramp:
        notify(
            f"lengthened every zone connector by {ramp / 10**lengths.digits:.15g}, so that no route passes through "
            "a zone; reported totals leave that out"
        )
        # A trip that ends at a thru node must pay the ramp too, so it ends at a stand-in beside that node.
        thru_ends = np.unique(ends[~network.is_zone[ends]])
        stand_in = places.copy()
        stand_in[thru_ends] = len(nodes) + np.arange(len(thru_ends))
        roads.append(np.column_stack([thru_ends, stand_in[thru_ends]]))
        stored.append(np.full(len(thru_ends), ramp))
        places, ends = np.append(places, thru_ends), stand_in[ends]
    if len(islands := np.unique(components(len(nodes), network.roads))[1:]):
        notify(f"joined {len(islands) + 1} separate parts by roads too long for any trip to use")
        roads.append(np.column_stack([np.zeros_like(islands), islands]))
        stored.append(np.full(len(islands), 2 * radius + 2 * ramp))
    sites = np.flatnonzero(~network.is_zone).astype(np.int32)
    return Instance(
        intersections=len(places),
        roads=np.vstack(roads),
        lengths=np.concatenate(stored),
        sites=sites,
        costs=np.ones(len(sites), dtype=np.int64),
        shipments=ends,
        weights=flows.values[moving],
        budget=budget,
        name=name,
        family="tntp",
        coordinates=None if points is None else points[places],
        padding=2 * ramp,
        units=Units(tuple(map(str, nodes[places].tolist())), lengths.digits, 0, flows.digits),
    )
