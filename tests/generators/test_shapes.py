"""Each family, demand and costs has the shape that its name promises."""

import numpy as np
import pytest

from pads_lab.generators.catchment import Catchments
from pads_lab.generators.protocols import Network
from tests.generated import generated, options
from tests.reference import all_pairs, random_instance


def degrees(instance):
    return np.bincount(instance.roads.ravel())


def test_scale_free_has_hubs_and_random_has_none():
    assert degrees(generated("scale_free")).max() > 2 * degrees(generated("random", roads=3000)).max()


def test_a_window_of_one_is_a_path():
    assert degrees(generated("tree", window=1)).max() == 2


def test_islands_are_joined_by_few_long_bridges():
    lengths = generated("islands", islands=12).lengths
    assert 11 <= (lengths > 1000).sum() == (lengths >= 10000).sum() <= 14


def test_small_world_is_a_ring_with_its_share_of_chords():
    steps = np.abs(np.diff(generated("small_world", chords=0.1).roads))
    assert (np.minimum(steps, 1000 - steps) > 2).mean() == pytest.approx(0.1, abs=0.005)


@pytest.mark.parametrize(("family", "straight"), [("towns", True), ("planted", True), ("grid", False)])
def test_coordinates_belong_to_the_roads(family, straight):
    instance = generated(family)
    spans = np.linalg.norm(np.subtract(*instance.coordinates[instance.roads.T]), axis=1)
    assert np.allclose(spans, instance.lengths, atol=1) if straight else (spans == 1).all()


@pytest.mark.parametrize("family", options("instance"))
def test_local_trips_pass_about_reach_intersections_on_any_graph(family):
    counts = []
    for seed in range(6):  # on dead ends every start ranks the others alike, so one instance says little
        instance = generated(family, intersections=120, demand={"name": "local", "reach": 10}, seed=seed)
        between, (start, end) = all_pairs(instance), instance.shipments.T
        ahead = between[start, end, None] - between[start]
        counts.append([(ahead > 0).sum(axis=1).mean(), (ahead >= 0).sum(axis=1).mean()])
    nearer, as_near = np.mean(counts, axis=0)
    # Equal roads make many ties.
    assert (
        nearer <= 10 <= as_near if family in ("lattice", "star", "diversity") else nearer == pytest.approx(10, abs=2.5)
    )


def test_on_a_star_a_shipment_between_leaves_gains_only_from_two_pads():
    instance = generated("star", intersections=30)
    between, trips = all_pairs(instance), instance.shipments[(instance.shipments > 0).all(axis=1)]
    near = between[instance.sites[:10]].min(axis=0)
    assert degrees(instance)[0] == 29 and instance.sites.tolist() == list(range(1, 30))
    assert np.array_equal(near[trips].sum(axis=1) < between[tuple(trips.T)], (trips <= 10).all(axis=1))


def test_the_sites_of_dead_ends_are_its_farms():
    instance = generated("dead_ends", farms=0.8)
    assert len(instance.sites) == 800 and (degrees(instance)[instance.sites] == 1).all()
    assert np.array_equal(np.isin(instance.roads, instance.sites).any(axis=1), instance.lengths >= 1000)


@pytest.mark.parametrize("memberships", [1, 3])
def test_teams_ship_among_themselves(memberships):
    demand = {"name": "teams", "size": 8, "memberships": memberships, "share": 1}
    trades = np.eye(300, dtype=int)
    start, end = generated("grid", intersections=300, shipments=100000, demand=demand).shipments.T
    trades[start, end] = trades[end, start] = 1
    assert np.median(trades.sum(axis=1)) == pytest.approx(1 + 7.8 * memberships, rel=0.15)
    # Only where teams are disjoint is a partner's partner a partner. A last team of one ships anywhere.
    assert ((trades @ trades > 0).sum() == trades.sum()) == (memberships == 1)


def test_zipf_follows_its_law():
    ends = np.sort(np.bincount(generated("grid", demand="zipf", shipments=100000).shipments[:, 0]))[::-1]
    assert ends[0] / ends[[1, 3, 9]] == pytest.approx([2, 4, 10], rel=0.1)


def test_corridors_carry_their_share():
    shipments = generated("grid", demand={"name": "corridors", "routes": 5, "share": 0.8, "spread": 0}).shipments
    counts = np.sort(np.unique(shipments, axis=0, return_counts=True)[1])
    assert counts[-5:].sum() / len(shipments) == pytest.approx(0.8, abs=0.001)


def test_wide_costs_fill_each_decade():
    costs = generated("tree", costs="wide", sites=1000).costs
    assert np.histogram(costs, [10**3, 10**4, 10**5, 10**6])[0] == pytest.approx([333] * 3, rel=0.15)


def test_tied_costs_follow_the_ends_nearest_to_a_site():
    instance = generated("towns", intersections=120, demand="zipf", costs="tied")
    ends = np.bincount(all_pairs(instance)[instance.sites].argmin(axis=0)[instance.shipments.ravel()], minlength=45)
    assert instance.costs == pytest.approx(300 + 700 * ends / ends.mean(), abs=0.51)


@pytest.mark.parametrize("costs", options("costs"))
@pytest.mark.parametrize("pads", [2, 7.5, 100])
def test_the_budget_buys_that_many_average_pads(costs, pads):
    instance = generated("tree", costs=costs, pads=pads)
    assert instance.budget == pytest.approx(pads * instance.costs.mean(), abs=0.51)


def test_changing_one_part_leaves_the_others_alone():
    one, other = generated("towns"), generated("towns", demand="local", pads=3)
    assert all(np.array_equal(getattr(one, key), getattr(other, key)) for key in ("roads", "lengths", "sites", "costs"))


@pytest.mark.parametrize("seed", range(10))
def test_catchments_find_a_nearest_centre_among_ties_loops_and_parallel_roads(seed):
    instance = random_instance(seed, intersections=40, longest=3)
    chosen = Catchments(Network(40, instance.roads, instance.lengths))(instance.sites)
    apart = all_pairs(instance)[instance.sites]
    assert (apart[chosen, np.arange(40)] == apart.min(axis=0)).all()
