"""Each method that an oracle may choose is exact on every shape, not only on those where it is chosen."""

import numpy as np
import pytest

from pads_lab.oracles.direct import meeting_of
from pads_lab.oracles.graph import contraction
from pads_lab.oracles.graph.hierarchy import build_hierarchy
from pads_lab.oracles.outline import outline_of
from pads_lab.oracles.phast.sweep import Sweep
from tests.generated import generated
from tests.oracles.shapes import SHAPES, assert_table, between, case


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


def test_the_dearer_removals_of_large_graphs_shrink_the_core_and_keep_distances(monkeypatch):
    instance = generated("towns", intersections=1500, roads=15000, towns=1, shipments=2000)
    outline = outline_of(instance)
    usual = build_hierarchy(outline.graph)
    monkeypatch.setattr(contraction, "LARGE_GRAPH", 0)
    monkeypatch.setattr(contraction, "LARGE_CORE", 0)
    monkeypatch.setattr(contraction, "LARGEST_SHARE", 1)
    hierarchy, table = build_hierarchy(outline.graph), outline.empty_table()
    assert hierarchy.core < usual.core
    Sweep(outline, hierarchy, 1).from_stops(table)
    assert_table(table, outline.places, outline.stops, between(instance))
