"""Each site's worth: how much lower the objective is with a pad there than without, given the other pads.

A stop knows only a short list of sites, and one word says which of them are open. Its list ends at its horizon, or
else at a cap, where the stop is taken to find a pad for free. So an objective here may be too low, never too high.
"""

from typing import Annotated

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.native.vectors import LANES, lowest_bit
from pads_lab.problem.arrays import Float32s, Int32s, Int64s
from pads_lab.search.driver.model import Model

WIDEST = 61  # with the two bits that stand for the cap, a list fills a positive 64-bit word


class Worths(Struct):
    # By site, padded to whole vectors. The item after the last site absorbs what is credited to a cap.
    worth: Float32s
    sign: Float32s  # 1 for a closed site and -1 for an open one
    # The stops that list site j are first_listing[j] to first_listing[j + 1], each with the site's rank in its list.
    first_listing: Int32s
    listing_stop: Int32s
    listing_rank: Int32s
    # By stop.
    sites: Annotated[Int32s, 2]
    distances: Annotated[Float32s, 2]  # ascending, and the cap from `listed` on
    listed: Int32s
    opened: Int64s  # a bit for each rank
    sure_mass: Float32s  # of the shipments that teleport whatever is open
    # The ends of the other shipments, as in `State`, but not padded.
    first_end: Int32s
    other_stop: Int32s
    direct: Float32s
    weight: Float32s
    work: int  # list entries and ends visited


def worths_of(model: Model, width: int) -> Worths:
    """The problem with no pads, on lists of at most `width` sites."""
    fields = model.fields
    site_count, stop_count = fields["site_count"], fields["stop_count"]
    nearest = fields["nearest_sites"], fields["nearest_distances"]
    if nearest[0].shape[1] <= min(width, site_count - 1) and not model.distances.short_reach:
        nearest = model.distances.nearest(width + 1)
    width = min(width, nearest[0].shape[1] - (nearest[0].shape[1] < site_count))
    cap = np.where(fields["mass"][:stop_count] > 0, fields["horizon"][:stop_count], 0)
    if width < site_count:
        cap = np.minimum(cap, nearest[1][:, width])
    inside = nearest[1][:, :width] < cap[:, None]
    listed = inside.sum(axis=1, dtype=np.int32)
    stop, rank = np.nonzero(inside)
    sites = np.full((stop_count, listed.max() + 2), site_count, dtype=np.int32)
    distances = np.repeat(cap[:, None], sites.shape[1], axis=1)
    sites[stop, rank], distances[stop, rank] = nearest[0][stop, rank], nearest[1][stop, rank]
    by_site = np.argsort(sites[stop, rank], kind="stable")

    at = np.repeat(np.arange(stop_count), np.diff(fields["first_end"]))
    other, direct, weight = fields["other_stop"], fields["direct"], fields["weight"]
    sure = direct >= cap[at] + cap[other]
    contested = np.flatnonzero(~sure & (weight > 0))
    padded = (site_count // LANES + 1) * LANES
    return Worths(
        worth=np.zeros(padded, dtype=np.float32),
        sign=np.ones(padded, dtype=np.float32),
        first_listing=_starts(sites[stop, rank], site_count),
        listing_stop=stop[by_site].astype(np.int32),
        listing_rank=rank[by_site].astype(np.int32),
        sites=sites,
        distances=distances,
        listed=listed,
        opened=3 << listed.astype(np.int64),
        sure_mass=np.bincount(at, weight * sure, stop_count).astype(np.float32),
        first_end=_starts(at[contested], stop_count),
        other_stop=other[contested],
        direct=direct[contested],
        weight=weight[contested],
    )


def _starts(owners: Int32s | Int64s, count: int) -> Int32s:
    return np.append(0, np.cumsum(np.bincount(owners, minlength=count))).astype(np.int32)


@kernel
def _credit(worths: Worths, stop: int, low: np.float32, high: np.float32, weight: np.float32) -> None:
    """Credit each site with `weight` for every unit from `low` to `high` by which it brings a pad nearer to a stop."""
    row = np.uint64(stop)
    opened = worths.opened[row]
    for rank in range(np.uint64(min(lowest_bit(opened) + 1, worths.listed[row]))):
        without = worths.distances[row, np.uint64(lowest_bit(opened & ~(1 << np.int64(rank))))]
        saved = min(high, without) - max(low, worths.distances[row, rank])
        worths.worth[np.uint32(worths.sites[row, rank])] += weight * max(saved, np.float32(0))


@kernel
def recompute(worths: Worths) -> float:
    """Find every worth afresh, which clears their rounding errors. Returns the objective, less a constant."""
    worths.worth[:] = 0
    objective, zero = 0.0, np.float32(0)
    for stop in range(len(worths.listed)):
        near = worths.distances[stop, lowest_bit(worths.opened[stop])]
        _credit(worths, stop, zero, np.float32(np.inf), worths.sure_mass[stop])
        objective += np.float64(worths.sure_mass[stop]) * near
        for end in range(worths.first_end[stop], worths.first_end[stop + 1]):
            other, direct, weight = worths.other_stop[end], worths.direct[end], worths.weight[end]
            _credit(worths, other, zero, direct - near, weight)
            objective += 0.5 * weight * min(direct, near + worths.distances[other, lowest_bit(worths.opened[other])])
    return objective


@kernel
def flip(worths: Worths, site: int) -> None:
    """Open a closed site or close an open one. Its own worth stays, since one pad never helps both ends of a trip."""
    sign, own, worth, distances = worths.sign[site], worths.worth[site], worths.worth, worths.distances
    worths.sign[site], work = -sign, 0
    for listing in range(np.uint32(worths.first_listing[site]), np.uint32(worths.first_listing[site + 1])):
        stop, rank = np.uint64(worths.listing_stop[listing]), worths.listing_rank[listing]
        others = worths.opened[stop] & ~(1 << rank)
        ahead = lowest_bit(others)
        first = np.uint64(ahead)
        here, near = distances[stop, np.uint64(rank)], distances[stop, first]
        second = distances[stop, np.uint64(lowest_bit(others & (others - 1)))]
        # The site takes over the work of the stop's other sites, as far as it is nearer than they need a pad to be.
        mass, start = sign * worths.sure_mass[stop], np.uint32(worths.first_end[stop])
        worth[np.uint32(worths.sites[stop, first])] -= mass * max(second - max(here, near), np.float32(0))
        for nearer in range(first):
            saved = near - max(here, distances[stop, nearer])
            worth[np.uint32(worths.sites[stop, nearer])] -= mass * max(saved, np.float32(0))
        worths.opened[stop] = others
        work += 2 + ahead
        if here < second:
            for end in range(start, np.uint32(worths.first_end[stop + np.uint64(1)])):
                other, direct, weight = worths.other_stop[end], worths.direct[end], sign * worths.weight[end]
                if worths.listed[stop] > 1:
                    room = direct - distances[other, lowest_bit(worths.opened[other])]
                    _credit(worths, int(stop), here, room, -weight)
                if here < near:
                    _credit(worths, other, direct - near, direct - here, weight)
                work += 1 + ahead
        worths.opened[stop] = others | (np.int64(sign > 0) << rank)
    worth[site] = own
    worths.work += work
