"""Structs look the same from Python and from a kernel."""

from typing import Annotated

import numpy as np
import pytest

from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct, pack
from pads_lab.problem.arrays import Float32s, Int64s


class Record(Struct):
    count: int
    table: Annotated[Float32s, 2]
    mean: float
    items: Int64s


@kernel
def update(record):
    record.count += record.table.shape[1]
    record.mean = record.table[1].sum() / 2
    record.items[-1] = len(record.items)


def test_a_kernel_reads_and_writes_the_fields_that_python_sees():
    record = Record(count=-(2**62), table=np.arange(6, dtype=np.float32).reshape(2, 3), items=np.zeros(2, dtype=int))
    update(record)
    assert (record.count, record.mean, record.items.tolist()) == (3 - 2**62, 6.0, [0, 2])
    record.items = np.zeros(3, dtype=int)
    update(record)
    assert record.items.tolist() == [0, 0, 3]


@pytest.mark.parametrize("items", [np.zeros(4), np.zeros(4, dtype=int)[::2], np.zeros((2, 2), dtype=int), [1, 2]])
def test_an_array_of_another_type_or_layout_is_refused(items):
    with pytest.raises(TypeError, match="items must be a contiguous"):
        Record(items=items)


def test_packing_keeps_numbers_and_arrays_and_drops_the_rest():
    packed = pack("Part", {"on": True, "size": np.int32(3), "rate": 0.5, "row": np.ones(2), "name": "x", "log": []})
    assert list(packed._numba_type_.kinds) == ["on", "size", "rate", "row"]
    assert kernel(lambda part: part.size * part.rate * part.row.sum() if part.on else 0.0)(packed) == 3.0


def test_a_kernel_cannot_replace_an_array():
    def replace(record):
        record.items = np.zeros(3, dtype=np.int64)

    with pytest.raises(TypeError, match="cannot replace the array"):
        kernel(replace)(Record())
