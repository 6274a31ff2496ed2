"""Each method that an oracle may choose is exact on every shape, not only on those where it is chosen."""

import numpy as np
import pytest

from pads_lab.oracles.direct import meeting_of
from pads_lab.oracles.hierarchy import build_hierarchy
from pads_lab.oracles.outline import outline_of
from pads_lab.oracles.sweep import Sweep
from tests.oracles.shapes import SHAPES, assert_table, case


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_method_is_exact(shape, threads):
    instance, true = case(shape, threads)
    outline = outline_of(instance)
    sweep = Sweep(outline, build_hierarchy(outline.graph), threads)
    tables = [np.full_like(outline.empty_table(), np.nan) for _ in range(3)]
    sweep.from_sites(outline.places, tables[0])
    meeting = meeting_of(outline).run(threads)
    for direct in (sweep.from_stops(tables[1]), sweep.mirrored(tables[2]), sweep.from_starts(), meeting):
        np.testing.assert_array_equal(direct, true[tuple(outline.stops[outline.ends].T)])
    for table in tables:
        assert_table(table, outline.places, outline.stops, true)


def test_the_shapes_cover_both_widths_with_and_without_a_core():
    outlines = [outline_of(case(shape)[0]) for shape in SHAPES]
    assert len({(outline.span < 2**32, build_hierarchy(outline.graph).core > 64) for outline in outlines}) == 4
