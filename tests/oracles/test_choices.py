"""Which oracle and which method get an instance, and that the choice changes no distance."""

from dataclasses import replace

import numpy as np
import pytest

from pads_lab.errors import InputError
from pads_lab.oracles import auto, dense, preparation
from pads_lab.oracles.auto import AutoOracle
from pads_lab.oracles.bidirectional import meeting
from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.direct import meeting_of
from pads_lab.oracles.graph.contraction import build_hierarchy
from pads_lab.oracles.graph.phast import Phast
from pads_lab.oracles.nearest import lists
from pads_lab.oracles.phast import batches, sweep
from pads_lab.oracles.preparation import prepare
from pads_lab.oracles.sparse import SparseOracle
from tests.generated import generated
from tests.oracles.shapes import SHAPES, assert_exact, between, case, expander


@pytest.mark.parametrize(
    ("sites", "shipments", "megabytes", "method"),
    [
        (300, 2000, 640, "mirrored"),
        (300, 2000, 0, "from_sites"),
        (5, 2000, 640, "from_sites"),
        (600, 9, 640, "from_stops"),
    ],
)
def test_the_dense_oracle_searches_from_the_cheapest_side(monkeypatch, sites, shipments, megabytes, method):
    instance = expander(np.random.default_rng(0), 650, np.arange(1, 999), sites=sites, shipments=shipments)
    calls, original = [], getattr(Phast, method)
    monkeypatch.setattr(dense, "SMALL_CORE", 100)
    monkeypatch.setattr(Phast, method, lambda *arguments: calls.append(method) or original(*arguments))
    assert_exact(DenseOracle(megabytes)(instance), between(instance))
    assert calls == [method]


@pytest.mark.parametrize(("family", "meets"), [("grid", False), ("random", True)])
def test_balls_meet_only_where_contraction_fails(family, meets):
    shape = prepare(generated(family, intersections=4000, shipments=4000))
    assert meeting_of(shape).passes_fewer(shape.sweep(build_hierarchy(shape.graph), 1).arcs_per_source) == meets


def test_auto_takes_a_table_that_fits_and_is_either_cheap_or_worth_it(monkeypatch):
    many = generated("grid", intersections=2400, pads=800)
    assert AutoOracle()(many).table is not None
    assert AutoOracle(cache_megabytes=1)(many).table is None
    monkeypatch.setattr(auto, "_CHEAP_BYTES", 0)
    assert AutoOracle()(many).table is None
    assert AutoOracle()(replace(many, budget=many.budget // 40)).table is not None
    assert AutoOracle()(replace(many, shipments=many.shipments[:50], weights=many.weights[:50])).table is not None


def test_no_table_is_made_that_would_be_slow_to_fill(monkeypatch):
    instance = replace(case("expander")[0], budget=9)
    monkeypatch.setattr(auto, "_CHEAP_BYTES", 0)
    assert AutoOracle()(instance).table is not None
    monkeypatch.setattr(sweep, "_QUICK_ARCS", 1000)
    distances = AutoOracle()(instance)
    assert distances.table is None and distances.tabulator.most < len(distances.sites)


def test_an_oversized_table_is_refused_with_the_remedy(monkeypatch):
    monkeypatch.setattr(preparation, "MAX_TABLE_BYTES", 1000)
    with pytest.raises(InputError, match="oracle=sparse"):
        DenseOracle()(case("towns")[0])


@pytest.mark.parametrize("oracle", [AutoOracle, DenseOracle, SparseOracle])
@pytest.mark.parametrize("megabytes", [-1, "much", float("nan")])
def test_a_bad_size_is_refused(oracle, megabytes):
    with pytest.raises(InputError, match="megabytes must be"):
        oracle(megabytes)


@pytest.mark.parametrize("shape", ["towns", "wide expander"])
def test_a_few_sites_gain_a_table_that_fits_the_cache(shape):
    instance, true = case(shape)
    distances = SparseOracle(cache_megabytes=0.1)(instance)
    most = distances.tabulator.most
    few, many = (distances.restricted(2 * np.arange(count, dtype=np.int32)) for count in (most, most + 1))
    assert many.table is None and 0 < few.table.nbytes <= 0.1 * 2**20
    np.testing.assert_array_equal(few.table[:, : len(few.stops)], true[few.places][:, few.stops].astype(np.float32))


def test_one_small_instance_compiles_all_that_any_other_needs():
    for shape in SHAPES:
        DenseOracle()(case(shape)[0])
        SparseOracle()(case(shape)[0]).nearest(3)
    assert [len(entry.signatures) for entry in (batches.run_batches, meeting._meet_all, lists._fill)] == [1, 1, 1]
