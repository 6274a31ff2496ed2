"""Short lists of each stop's nearest sites."""

from typing import NamedTuple

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.vectors import LANES, less_mask, load, lowest_bit, minimum, store
from pads_lab.problem.arrays import Float32s, Int32s, Int64s

STRIP = 2048  # stops whose lists are filled together, so that their ends stay in the processor's cache


class Nearest(NamedTuple):
    """One row a stop, nearest first. Sites that are equally far, as closely as the source tells, ascend."""

    sites: Int32s
    distances: Float32s


def nearest_in_table(table: Float32s, among: Int32s, stop_count: int, count: int) -> Nearest:
    """Each stop's `count` nearest sites of those in `among`, read from a table of sites by stops.

    Deal the sites into groups. The `count`-th least of the groups' least distances is a radius that holds `count` sites
    and seldom many more, so two passes over the table leave little to sort.
    """
    among = np.sort(among)
    least = np.full((min(2 * count, len(among)), table.shape[1]), np.inf, dtype=np.float32)
    _least_of_groups(table, among, least)
    least = np.ascontiguousarray(least.T)
    least.sort(axis=1)
    radius = least[:, count - 1].copy()
    radius[stop_count:] = -1
    keys = np.full((stop_count, min(count + count // 2 + 16, len(among))), np.iinfo(np.int64).max)
    found = np.zeros(stop_count, dtype=np.int32)
    _collect(table, table.view(np.int32), among, radius, count, keys, found)
    for stop in np.flatnonzero(found > keys.shape[1]):
        keys[stop] = np.sort(table[among, stop].view(np.int32).astype(np.int64) << 32 | among)[: keys.shape[1]]
    keys.sort(axis=1)
    return Nearest(keys[:, :count].astype(np.int32), (keys[:, :count] >> 32).astype(np.int32).view(np.float32))


@kernel
def _least_of_groups(table: Float32s, among: Int32s, least: Float32s) -> None:
    for group in range(len(least)):
        lowest = least[group]
        for site in among[group :: len(least)]:
            row = table[site]
            for at in range(0, len(row), LANES):
                store(lowest, at, minimum(load(lowest, at), load(row, at)))


@kernel
def _collect(
    table: Float32s, bits: Int32s, among: Int32s, radius: Float32s, count: int, keys: Int64s, found: Int32s
) -> None:
    """A key is the distance's bits, then the site. Sites on the radius are taken only while some are lacking."""
    for first in range(0, table.shape[1], STRIP):
        for site in among:
            row = table[site]
            for block in range(first, min(first + STRIP, len(row)), 4 * LANES):
                beyond = 0
                for lane in range(0, 4 * LANES, LANES):
                    beyond |= less_mask(load(radius, block + lane), load(row, block + lane)) << lane
                mask = beyond ^ (2 ** (4 * LANES) - 1)
                while mask:
                    stop = block + lowest_bit(mask)
                    mask &= mask - 1
                    if row[stop] < radius[stop] or found[stop] < count:
                        if found[stop] < keys.shape[1]:
                            keys[stop, found[stop]] = np.int64(bits[site, stop]) << 32 | site
                        found[stop] += 1
