"""The contest format: `V E M N C`, then the roads, the sites and the shipments."""

from decimal import Decimal

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.integers import Integers, require_counts, section
from pads_lab.formats.units import scaled_budget
from pads_lab.problem.arrays import Int32s, Int64s
from pads_lab.problem.instance import Instance
from pads_lab.problem.validation import MAX_BUDGET, MAX_COST, MAX_LENGTH, MAX_SHIPMENTS, RowError

HEADER = 5


def has_contest_length(values: Int64s) -> bool:
    """Whether there are exactly as many numbers as a contest header at their start announces."""
    return len(values) > HEADER and len(values) == HEADER + 3 * int(values[1]) + 2 * (int(values[2]) + int(values[3]))


def read_contest(numbers: Integers, name: str, budget: Decimal | None) -> Instance:
    require_counts(numbers, 4)
    if len(numbers.values) < HEADER:
        numbers.require_layout([("header", 1, HEADER)])
    intersections, roads, sites, shipments, own_budget = numbers.values[:HEADER].tolist()
    if not 0 <= own_budget <= MAX_BUDGET:
        raise numbers.error(4, f"budget {own_budget} is out of range: it must be from 0 to {MAX_BUDGET}")
    numbers.require_layout([("header", 1, HEADER), ("road", roads, 3), ("site", sites, 2), ("shipment", shipments, 2)])
    starts = {"road": HEADER, "site": HEADER + 3 * roads, "shipment": HEADER + 3 * roads + 2 * sites}
    place = ("intersection", intersections)
    road_rows = section(numbers, starts["road"], roads, "road", [place, place, ("length", MAX_LENGTH)])
    site_rows = section(numbers, starts["site"], sites, "site", [place, ("cost", MAX_COST)])
    shipment_rows = section(numbers, starts["shipment"], shipments, "shipment", [place, place])
    try:
        return Instance(
            intersections=intersections,
            roads=(road_rows[:, :2] - 1).astype(np.int32),
            lengths=road_rows[:, 2],
            sites=(site_rows[:, 0] - 1).astype(np.int32),
            costs=site_rows[:, 1],
            shipments=(shipment_rows - 1).astype(np.int32),
            weights=np.ones(shipments, dtype=np.int64),
            budget=own_budget if budget is None else scaled_budget(budget),
            name=name,
            family="contest",
        )
    except RowError as error:
        raise numbers.error(starts[error.table] + error.row * (3 if error.table == "road" else 2), str(error)) from None
    except InputError as error:
        raise numbers.error(0, str(error)) from None


def require_contest_rules(instance: Instance) -> None:
    """Raise `InputError` for a problem that the format, and so a program, would take for another."""
    instance.require_roads("the contest format")
    if instance.toll or instance.directed:
        what = "toll" if instance.toll else "one-way roads"
        raise InputError(f"the contest format, which programs read, has no {what}, so it cannot hold {instance.name}")


def write_contest(instance: Instance) -> str:
    """The instance as contest text. A shipment of weight 3 is written three times; names and padding are not kept."""
    require_contest_rules(instance)
    if (shipments := int(instance.weights.sum())) > MAX_SHIPMENTS:
        raise InputError(f"the weights add up to {shipments} shipments, and a file holds at most {MAX_SHIPMENTS}")
    if not instance.lengths.all():
        raise InputError("the contest format has no roads of length 0")
    header = (instance.intersections, len(instance.roads), len(instance.sites), shipments, instance.budget)
    tables = (
        np.array([header]),
        np.column_stack([instance.roads + 1, instance.lengths]),
        np.column_stack([instance.sites + 1, instance.costs]),
        np.repeat(instance.shipments + 1, instance.weights, axis=0),
    )
    return "".join(_lines(table[row : row + 2**16]) for table in tables for row in range(0, len(table), 2**16))


def _lines(rows: Int32s | Int64s) -> str:
    return (" ".join(["%d"] * rows.shape[1]) + "\n") * len(rows) % tuple(rows.ravel().tolist())
