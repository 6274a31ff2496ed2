"""From sheets to an instance: drops what no shipment uses, and scales decimals to whole numbers."""

from collections.abc import Mapping
from decimal import Decimal

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.routes import distances_from
from pads_lab.formats.source import WARNING, Notify, counted, portion, quoted
from pads_lab.formats.tables.options import ReadOptions
from pads_lab.formats.tables.reading import Reading
from pads_lab.formats.tables.sheet import Sheet
from pads_lab.formats.units import Scaled, fit_sums, fits, scaled_budget
from pads_lab.problem.arrays import Bools, Float64s, Int32s
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.validation import MAX_COST, MAX_LENGTH, MAX_WEIGHT, RowError, components


def assemble(
    sheets: Mapping[str, Sheet], budget: Decimal, name: str, options: ReadOptions, notify: Notify, gmns: bool = False
) -> Instance:
    """The instance that the sheets describe. `notify` gets a line for each table, and then each change."""
    notes: list[str] = []
    given = Reading(sheets, options, notes.append, gmns)
    summary = _summary(given)
    piece = components(len(given.names), given.road_ends)
    _drop_idle_shipments(given, piece)
    kept = np.isin(piece, piece[given.ends[:, 0]])
    if not kept.all():
        _drop_pieces(given, kept, len(np.unique(piece[~kept])))
    number = (np.cumsum(kept) - 1).astype(np.int32)
    try:
        instance = _scaled(given, kept, number, number[np.unique(piece[kept])], budget, name)
    except RowError as error:
        table = {"road": given.roads, "site": given.sites, "shipment": given.shipments}[error.table]
        raise (table.error(error.row, error.cause) if table and error.row < len(table) else error) from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    for note in (*summary, *notes):
        notify(note)
    return instance


def _summary(given: Reading) -> list[str]:
    existing = int((given.costs == 0).sum())
    costs = f"total cost {given.costs.sum():.12g}" + f", {existing} built and always open" * (existing > 0)
    return [
        given.roads.summary(f"{given.linked} intersections, total length {given.lengths.sum():.12g}"),
        *([given.nodes.table.summary()] if given.nodes else []),
        given.sites.summary(costs) if given.sites else "sites: every intersection is one, at a cost of 1",
        given.shipments.summary(f"total count {given.counts.sum():.12g}"),
    ]


def _drop_idle_shipments(given: Reading, piece: Int32s) -> None:
    table, everything = given.shipments, given.counts.sum()

    def drop(dropped: Bools, reason: str) -> None:
        if dropped.all():
            raise table.error(0, f"no shipment is left after dropping those {reason}")
        kept = table.drop(dropped, reason, given.counts[dropped].sum() / (everything or 1))
        given.ends, given.counts = given.ends[kept], given.counts[kept]

    drop((given.counts == 0) | (given.ends[:, 0] == given.ends[:, 1]), "with a count of 0 or equal ends")
    if (apart := piece[given.ends[:, 0]] != piece[given.ends[:, 1]]).any() and given.options["unroutable"] != "drop":
        start, end = (quoted(given.names.spellings[place]) for place in given.ends[apart.argmax()])
        share = portion(int(apart.sum()), len(table.sheet), "shipment")
        fix = f"Add the missing road, or leave out the {share} without a route"
        cause = f"the roads are not connected: no route joins {start} and {end}"
        raise table.error(int(apart.argmax()), f"{cause}. {fix} with {given.options.suggest('unroutable', 'drop')}")
    drop(apart, "between separate pieces of the network")


def _drop_pieces(given: Reading, kept: Bools, pieces: int) -> None:
    share = portion(int((~kept).sum()), len(kept), "intersection")
    given.notify(f"dropped {counted(pieces, 'piece')} of the network that no shipment uses, with {share}")
    roads = given.roads.drop(~kept[given.road_ends[:, 0]], "in those pieces")
    given.road_ends, given.lengths = given.road_ends[roads], given.lengths[roads]
    sites = kept[given.site_places]
    if given.sites and not sites.all():
        if not sites.any():
            raise given.sites.error(0, "every site is in a piece of the network that no shipment uses")
        given.sites.drop(~sites, "in those pieces")
        if not sites[: sites.sum()].all():
            given.notify(f"{WARNING}an answer numbers the sites that are left, so go by the names of its pads")
    given.site_places, given.costs = given.site_places[sites], given.costs[sites]


def _scaled(given: Reading, kept: Bools, number: Int32s, roots: Int32s, budget: Decimal, name: str) -> Instance:
    """`number` renumbers the intersections that are `kept`, and `roots` are the first of each piece."""
    roads, intersections = number[given.road_ends], int(kept.sum())

    def radius(lengths: np.ndarray) -> float:
        return max(distances_from(roots.tolist(), intersections, roads, lengths))

    lengths, weights = (
        Scaled.finest("length", given.lengths, MAX_LENGTH),
        Scaled.finest("count", given.counts, MAX_WEIGHT),
    )
    if (lengths.digits or weights.digits) and not fits(lengths, weights, given.lengths.sum()):
        lengths, weights = fit_sums(lengths, weights, 2 * radius(given.lengths))
    costs = Scaled.finest("cost", given.costs, MAX_COST, upwards=True)  # so that what fits here fits the user's budget
    for scaled in (lengths, costs, weights):
        scaled.report(given.notify)
    stored, counts = lengths.values, weights.values
    moving = given.shipments.drop(counts == 0, "whose count was rounded to 0")
    if len(roots) > 1:
        given.notify(f"joined {len(roots)} separate pieces by roads too long for any shipment to use")
        stored = np.append(stored, np.full(len(roots) - 1, 2 * int(radius(stored)) + 1))
        roads = np.vstack([roads, np.column_stack([np.zeros_like(roots[1:]), roots[1:]])])
    names = given.names.spellings if kept.all() else [given.names.spellings[at] for at in np.flatnonzero(kept).tolist()]
    labels = given.sites.cells("label") if given.sites and "label" in given.sites else None
    return Instance(
        intersections=intersections,
        roads=roads,
        lengths=stored,
        sites=number[given.site_places],
        costs=costs.values,
        shipments=number[given.ends[moving]],
        weights=counts[moving],
        budget=scaled_budget(budget, costs.digits),
        name=name,
        family="tables",
        coordinates=_coordinates(given, kept),
        units=Units(
            tuple(names),
            lengths.digits,
            costs.digits,
            weights.digits,
            labels and tuple(labels.texts[code] for code in labels.codes.tolist()),
        ),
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
