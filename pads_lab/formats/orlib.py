"""OR-Library's p-median files: `vertices roads p`, then the roads. Every vertex ships to a depot that we add."""

from decimal import Decimal

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.integers import Integers, require_counts, section
from pads_lab.formats.routes import distances_from, one_road_a_pair
from pads_lab.formats.source import Notify, counted
from pads_lab.formats.units import scaled_budget
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.validation import MAX_LENGTH, RowError, require_connected

HEADER = 3


def read_orlib(numbers: Integers, name: str, budget: Decimal | None, notify: Notify) -> Instance:
    require_counts(numbers, 2)
    vertices, count, medians = numbers.values[:HEADER].tolist()
    try:
        numbers.require_layout([("header", 1, HEADER), ("road", count, 3)])
    except InputError as error:
        raise InputError(f"{error}; a first line of three numbers was taken for an OR-Library header") from None
    if not 1 <= medians <= vertices:
        raise numbers.error(2, f"p = {medians} is out of range: it must be from 1 to {vertices}")
    place = ("intersection", vertices)
    rows = section(numbers, HEADER, count, "road", [place, place, ("length", MAX_LENGTH)])
    kept = one_road_a_pair(rows[:, :2], -np.arange(count))
    roads, lengths = (rows[kept, :2] - 1).astype(np.int32), rows[kept, 2]
    try:
        require_connected(vertices, roads, lambda vertex: str(vertex + 1))
        # Longer than any route between vertices, so that an answer with the depot and one more pad beats all without.
        depot_road = 2 * int(max(distances_from([0], vertices, roads, lengths))) + 1
        if depot_road > MAX_LENGTH:
            raise InputError(f"the vertices are too far apart: the depot's road would be longer than {MAX_LENGTH}")
        instance = Instance(
            intersections=vertices + 1,
            roads=np.vstack([roads, [0, vertices]]),
            lengths=np.append(lengths, depot_road),
            sites=np.arange(vertices + 1, dtype=np.int32),
            costs=np.ones(vertices + 1, dtype=np.int64),
            shipments=np.column_stack([np.arange(vertices), np.full(vertices, vertices)]),
            weights=np.ones(vertices, dtype=np.int64),
            budget=medians + 1 if budget is None else scaled_budget(budget),
            name=name,
            family="orlib",
            units=Units(names=(*map(str, range(1, vertices + 1)), "depot")),
        )
    except RowError as error:
        raise numbers.error(HEADER + 3 * int(kept[error.row]), error.cause) from None
    except InputError as error:
        raise numbers.error(0, str(error)) from None
    if len(kept) < count:
        notify(f"merged {counted(count - len(kept), 'repeated road')}: the last length counts")
    notify(
        f"added a depot as site {vertices + 1}, on a road of length {depot_road}; "
        f"the budget of {instance.budget} is the depot and p = {max(0, instance.budget - 1)} medians"
    )
    return instance
