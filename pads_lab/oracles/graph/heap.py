"""A binary min-heap on two plain arrays. The caller keeps the size and provides the room.

The least entry is `keys[0], items[0]`: read it, then `pop`.
"""

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.problem.arrays import Float64s, Int32s

_ONE = np.uint64(1)  # unsigned indices spare numba the test for a negative one, at every level


@kernel
def push(keys: Float64s, items: Int32s, size: int, key: float, item: int | np.int32) -> int:
    """Add an entry, and return the new size."""
    hole = np.uint64(size)
    while hole and key < keys[(hole - _ONE) >> _ONE]:
        parent = (hole - _ONE) >> _ONE
        keys[hole], items[hole] = keys[parent], items[parent]
        hole = parent
    keys[hole], items[hole] = key, item
    return size + 1


@kernel
def pop(keys: Float64s, items: Int32s, size: int) -> int:
    """Remove the least entry, and return the new size."""
    last = np.uint64(size - 1)
    key, item = keys[last], items[last]
    hole, child = np.uint64(0), _ONE
    while child < last:
        child += np.uint64(keys[child + _ONE] < keys[child])  # at worst this reads the entry being placed, and ends
        if key <= keys[child]:
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole, child = child, child + child + _ONE
    keys[hole], items[hole] = key, item
    return size - 1
