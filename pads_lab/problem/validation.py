"""The rules and size limits that every instance obeys, whatever its source."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pads_lab.errors import InputError
from pads_lab.problem.arrays import Int32s, Int64s

MAX_INTERSECTIONS = 2_000_000
MAX_ROADS = 10_000_000
MAX_SITES = MAX_INTERSECTIONS
MAX_SHIPMENTS = 20_000_000
MAX_LENGTH = 10**15
MAX_COST = 10**12  # all costs together stay inside int64
MAX_WEIGHT = 10**11  # and so do all weights
MAX_BUDGET = 4 * 10**18
MAX_ONE_WAY_STEPS = 2 * 10**9  # the intersections and roads that all searches pass: about a minute
MAX_ONE_WAY_CELLS = 5 * 10**8  # a table of 2 GB

ARRAY_TYPES: dict[str, type[np.integer[Any]]] = {
    "roads": np.int32,
    "lengths": np.int64,
    "sites": np.int32,
    "costs": np.int64,
    "shipments": np.int32,
    "weights": np.int64,
}


class RowError(InputError):
    """A fault in one road, site or shipment. Readers turn `table` and `row` (from 0) into a file's line."""

    def __init__(self, table: str, row: int, cause: str) -> None:
        super().__init__(table, row, cause)
        self.table, self.row, self.cause = table, row, cause

    def __str__(self) -> str:
        return f"{self.table} {self.row + 1}: {self.cause}"


def integer_array(field: str, values: ArrayLike) -> NDArray[Any]:
    """A read-only copy of one of an instance's arrays. Refuses what the conversion would change."""
    given = np.asarray(values)
    if given.size and given.dtype.kind not in "iu":
        raise InputError(f"{field} must hold 64-bit whole numbers, not {given.dtype}")
    array = np.array(given, dtype=ARRAY_TYPES[field], order="C")
    if not np.array_equal(array, given):
        raise InputError(f"{field} holds a number that is too large")
    pairs = field in ("roads", "shipments")
    if array.ndim != 1 + pairs or (pairs and array.shape[1] != 2):
        raise InputError(f"{field} must have the shape {'(n, 2)' if pairs else '(n,)'}, not {array.shape}")
    array.flags.writeable = False
    return array


def components(intersections: int, roads: Int32s) -> Int32s:
    """For each intersection, the lowest intersection that it is connected to."""
    root = np.arange(intersections, dtype=np.int32)
    a, b = roads[:, 0], roads[:, 1]
    while len(a):
        np.minimum.at(root, np.maximum(a, b), np.minimum(a, b))
        while not np.array_equal(above := root[root], root):
            root = above
        a, b = root[a], root[b]
        apart = a != b
        a, b = a[apart], b[apart]
    return root


def require_connected(intersections: int, roads: Int32s, name: Callable[[int], str]) -> None:
    """Refuse a graph in several parts, blaming the first road outside the largest part if there is one."""
    part = components(intersections, roads)
    if not part.any():
        return
    largest = int(np.bincount(part).argmax())
    strays = np.flatnonzero(part[roads[:, 0]] != largest)
    stray = int(roads[strays[0], 0] if len(strays) else np.argmax(part != largest))
    cause = f"the roads are not connected: no route joins intersections {name(largest)} and {name(stray)}"
    raise RowError("road", int(strays[0]), cause) if len(strays) else InputError(cause)


def require_one_way_size(intersections: int, roads: int, sites: int, shipments: Int32s) -> None:
    """Refuse one-way roads for which a search from each end of the shipments, or a table of them, is too much."""
    ends = sum(np.count_nonzero(np.bincount(side)) for side in shipments.T)
    for size, what, most in (
        (intersections + roads, "intersections and roads", MAX_ONE_WAY_STEPS),
        (sites, "sites", MAX_ONE_WAY_CELLS),
    ):
        if ends * size > most:
            raise InputError(
                f"the network is too large for one-way roads: {ends:,} places where shipments start or end, times "
                f"{size:,} {what}, is over {most:,}. Merge those places into zones, or read the roads as two-way"
            )


def require_rows(
    table: str, places: Int32s, intersections: int, what: str, values: Int64s, low: int, high: int
) -> None:
    """Refuse the first row of a table whose intersections, or whose value, is out of range."""
    if len(places) != len(values):
        raise InputError(f"there are {len(places)} {table}s but {len(values)} {what}s")
    _require_range(table, "intersection", places.astype(np.int64) + 1, 1, intersections)
    _require_range(table, what, values, low, high)


def require_distinct(sites: Int32s, shipments: Int32s, name: Callable[[int], str]) -> None:
    """Refuse two sites at one intersection, and a shipment that ends where it starts."""
    order = np.argsort(sites, kind="stable")
    if len(repeats := order[1:][np.diff(sites[order]) == 0]):
        row = int(repeats.min())
        raise RowError("site", row, f"intersection {name(sites[row])} already has a site")
    if len(loops := np.flatnonzero(shipments[:, 0] == shipments[:, 1])):
        raise RowError("shipment", int(loops[0]), f"it starts and ends at intersection {name(shipments[loops[0], 0])}")


def _require_range(table: str, what: str, values: NDArray[Any], low: int, high: int) -> None:
    if values.min() < low or values.max() > high:
        place = tuple(np.argwhere((values < low) | (values > high))[0])
        raise RowError(table, int(place[0]), f"{what} {values[place]} is not from {low} to {high}")
