"""A binary min-heap on two plain arrays. The caller keeps the size and provides the room.

The least entry is `keys[0], items[0]`: read it, then `pop`.
"""

from pads_lab.native.jit import kernel
from pads_lab.problem.arrays import Float64s, Int32s


@kernel
def push(keys: Float64s, items: Int32s, size: int, key: float, item: int) -> int:
    """Add an entry, and return the new size."""
    hole = size
    while hole > 0 and key < keys[(hole - 1) >> 1]:
        parent = (hole - 1) >> 1
        keys[hole], items[hole] = keys[parent], items[parent]
        hole = parent
    keys[hole], items[hole] = key, item
    return size + 1


@kernel
def pop(keys: Float64s, items: Int32s, size: int) -> int:
    """Remove the least entry, and return the new size."""
    size -= 1
    key, item = keys[size], items[size]
    hole, child = 0, 1
    while child < size:
        child += keys[child + 1] < keys[child]  # at worst this reads the entry being placed, which ends the loop
        if key <= keys[child]:
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole, child = child, 2 * child + 1
    keys[hole], items[hole] = key, item
    return size
