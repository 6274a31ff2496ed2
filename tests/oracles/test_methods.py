"""Each method that an oracle may choose is exact on every shape, not only on those where it is chosen."""

import numpy as np
import pytest

from pads_lab.oracles.direct import meeting_of
from pads_lab.oracles.graph import contraction
from pads_lab.oracles.graph.contraction import build_hierarchy
from pads_lab.oracles.preparation import prepare
from tests.generated import generated
from tests.oracles.shapes import SHAPES, assert_table, between, case


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_method_is_exact(shape, threads):
    instance, true = case(shape, threads)
    prepared = prepare(instance)
    sweep = prepared.sweep(build_hierarchy(prepared.graph), threads)
    tables = [np.full_like(prepared.empty_table(), np.nan) for _ in range(3)]
    sweep.from_sites(prepared.places, tables[0])
    meeting = meeting_of(prepared).run(threads)
    for direct in (sweep.from_stops(tables[1]), sweep.mirrored(tables[2]), sweep.from_starts(), meeting):
        np.testing.assert_array_equal(direct, true[tuple(prepared.stops[prepared.ends].T)])
    for table in tables:
        assert_table(table, prepared.places, prepared.stops, true)


def test_the_shapes_cover_both_widths_with_and_without_a_core():
    cases = [prepare(case(shape)[0]) for shape in SHAPES]
    assert len({(prepared.span < 2**32, build_hierarchy(prepared.graph).core > 64) for prepared in cases}) == 4


def test_the_dearer_removals_of_large_graphs_shrink_the_core_and_keep_distances(monkeypatch):
    instance = generated("towns", intersections=1500, roads=15000, towns=1, shipments=2000)
    prepared = prepare(instance)
    usual = build_hierarchy(prepared.graph)
    monkeypatch.setattr(contraction, "LARGE_GRAPH", 0)
    monkeypatch.setattr(contraction, "LARGE_CORE", 0)
    monkeypatch.setattr(contraction, "LARGEST_SHARE", 1)
    hierarchy, table = build_hierarchy(prepared.graph), prepared.empty_table()
    assert hierarchy.core < usual.core
    prepared.sweep(hierarchy, 1).from_stops(table)
    assert_table(table, prepared.places, prepared.stops, between(instance))
