"""The vector instructions against NumPy."""

import numpy as np

from pads_lab.native import vectors
from pads_lab.native.jit import kernel
from pads_lab.native.vectors import LANES, gather, load, splat, store


@kernel
def compute(numbers, indices, out):
    a, b, c = load(numbers, 3), gather(numbers, indices, 1), splat(2.0)
    store(out[0], 0, a + b * c - a * b)
    store(out[1], 0, vectors.minimum(a, b))
    store(out[2], 0, vectors.maximum(a, b))
    store(out[3], 0, vectors.where_less(a, b, c, a))
    store(out[4], 0, vectors.where_equal(load(indices, 0), splat(4), c, a))
    return vectors.total(a), vectors.less_mask(a, b), vectors.equal_mask(a, b)


def test_each_operation_on_unaligned_lanes():
    rng, bits = np.random.default_rng(0), 1 << np.arange(LANES)
    for _ in range(50):
        numbers, indices = rng.integers(-3, 4, 12).astype(np.float32), rng.integers(0, 12, 9, dtype=np.int32)
        a, b, out = numbers[3:11], numbers[indices[1:]], np.zeros((5, LANES), dtype=np.float32)
        assert compute(numbers, indices, out) == (a.sum(), bits @ (a < b), bits @ (a == b))
        choices = [np.where(a < b, 2, a), np.where(indices[:LANES] == 4, 2, a)]
        np.testing.assert_array_equal(out, [a + b * 2 - a * b, np.minimum(a, b), np.maximum(a, b), *choices])


def test_the_lowest_set_bit():
    lowest = kernel(lambda mask: vectors.lowest_bit(mask))
    assert [lowest(mask) for mask in (1, 0b101000, 2**62, -(2**63))] == [0, 3, 62, 63]
