"""From sheets to an instance: drops what no shipment uses, and scales decimals to whole numbers."""

from collections.abc import Mapping
from decimal import Decimal
from itertools import compress

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.source import WARNING, Notify, counted, portion, quoted
from pads_lab.formats.tables.options import DISTANCE_KEYS, KEYS, NONE, ReadOptions
from pads_lab.formats.tables.places import UNKNOWN
from pads_lab.formats.tables.reading import Reading
from pads_lab.formats.tables.sheet import Sheet
from pads_lab.formats.units import Scaled, scaled_budget, scaled_costs
from pads_lab.problem.arrays import Bools, Float64s
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.validation import MAX_WEIGHT, RowError


def assemble(
    sheets: Mapping[str, Sheet], budget: Decimal, name: str, options: ReadOptions, notify: Notify, gmns: bool = False
) -> Instance:
    """The instance that the sheets describe. `notify` gets a line for each table, and then each change."""
    options.require_among({*KEYS} - {*DISTANCE_KEYS}, f"{name} holds roads, not distances")
    notes: list[str] = []
    given = Reading(sheets, options, notes.append, gmns)
    summary = _summary(given)
    _drop_idle_shipments(given)
    piece, kept = given.network.pieces(given.ends)
    if not kept.all():
        _drop_pieces(given, kept, len(np.unique(piece[~kept])))
    if not len(given.site_places):
        key = options.suggest("centroids", NONE)
        raise InputError(f"{name}: every node is a centroid, so there is no site; {key} makes them plain nodes")
    try:
        instance = _instance(given, kept, budget, name)
    except RowError as error:
        table = {"length": given.roads, "count": given.shipments, "cost": given.sites, "site": given.sites}.get(
            error.table
        )
        raise (table.error(error.row, error.cause) if table else error) from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    for note in (*summary, *notes):
        notify(note)
    return instance


def _summary(given: Reading) -> list[str]:
    existing = int((given.costs == 0).sum())
    costs = f"total cost {given.costs.sum():.12g}" + f", {existing} built and always open" * (existing > 0)
    but = " but the centroids" * bool(given.network.is_centroid.any())
    return [
        given.roads.summary(f"{given.linked} intersections, total length {given.network.lengths.sum():.12g}"),
        *([given.nodes.table.summary()] if given.nodes else []),
        given.sites.summary(costs) if given.sites else f"sites: every intersection{but} is one, at a cost of 1",
        given.shipments.summary(f"total count {given.counts.sum():.12g}"),
    ]


def _drop_idle_shipments(given: Reading) -> None:
    table, everything = given.shipments, given.counts.sum()

    def drop(dropped: Bools, reason: str) -> None:
        if dropped.all():
            raise table.error(0, f"no shipment is left after dropping those {reason}")
        kept = table.drop(dropped, reason, given.counts[dropped].sum() / (everything or 1))
        given.ends, given.counts = given.ends[kept], given.counts[kept]

    drop((given.ends == UNKNOWN).any(axis=1), "with a zone that has no node")
    drop((given.counts == 0) | (given.ends[:, 0] == given.ends[:, 1]), "with a count of 0 or equal ends")
    if (apart := ~given.network.routable(given.ends)).any() and given.options["unroutable"] != "drop":
        start, end = (quoted(given.names.spellings[place]) for place in given.ends[apart.argmax()])
        cause = f"leads from {start} to {end}" if given.options.directed else f"joins {start} and {end}"
        if given.network.passable.any():
            cause += f" outside the centroids, which {given.options.suggest('centroids', NONE)} would open"
        if len(given.roads) < len(given.roads.sheet) and "uses" in given.roads:
            cause += f" without the links of other uses, which {given.options.suggest('use', 'all')} would keep"
        share = portion(int(apart.sum()), len(table.sheet), "shipment")
        fix = f"Add the missing road, or leave out the {share} without a route with"
        cause = f"the roads are not connected: no route {cause}"
        raise table.error(int(apart.argmax()), f"{cause}. {fix} {given.options.suggest('unroutable', 'drop')}")
    drop(apart, "without a route")


def _drop_pieces(given: Reading, kept: Bools, pieces: int) -> None:
    share = portion(int((~kept).sum()), len(kept), "intersection")
    given.notify(f"dropped {counted(pieces, 'piece')} of the network that no shipment uses, with {share}")
    given.roads.drop(~np.logical_and(*kept[given.network.roads.T]), "in those pieces")
    sites = kept[given.site_places]
    if given.sites and not sites.all():
        if not sites.any():
            raise given.sites.error(0, "every site is in a piece of the network that no shipment uses")
        given.sites.drop(~sites, "in those pieces")
        if not sites[: sites.sum()].all():
            given.notify(f"{WARNING}an answer numbers the sites that are left, so go by the names of its pads")
    given.site_places, given.costs = given.site_places[sites], given.costs[sites]


def _instance(given: Reading, kept: Bools, budget: Decimal, name: str) -> Instance:
    network, number = given.network.with_nodes(kept)
    costs = scaled_costs(given.costs, budget)
    costs.report(given.notify)
    names = [*compress(given.names.spellings, kept.tolist())]
    cells = given.sites.cells("label") if given.sites and "label" in given.sites else None
    labels = cells and tuple(cells.texts[code] for code in cells.codes.tolist())
    return network.instance(
        number[given.ends],
        Scaled.finest("count", given.counts, MAX_WEIGHT),
        Units(names, cost_digits=costs.digits, site_labels=labels),
        _coordinates(given, kept),
        given.notify,
        sites=number[given.site_places],
        costs=costs.values,
        budget=scaled_budget(budget, costs.digits),
        name=name,
        family="tables",
    )


def _coordinates(given: Reading, kept: Bools) -> Float64s | None:
    if given.nodes is None or not ("x" in given.nodes.table or "y" in given.nodes.table):
        return None
    if given.nodes.coordinates is None:
        given.notify(f"dropped the coordinates: {given.nodes.fault}")
        return None
    if (missing := kept & np.isnan(given.nodes.coordinates).any(axis=1)).any():
        name = quoted(given.names.spellings[int(missing.argmax())])
        given.notify(f"dropped the coordinates: {given.nodes.table.sheet.name} has none for {name}")
        return None
    return given.nodes.coordinates[kept]
