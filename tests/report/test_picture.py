"""Layouts, areas and the picture made of them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import procrustes
from scipy.spatial.distance import cdist

from pads_lab.oracles.reference import ScipyOracle
from pads_lab.report.picture.layout import as_discs, colour_apart, find_areas, positions
from pads_lab.report.picture.render import draw
from tests.generated import generated
from tests.reference import all_pairs, random_instance


def test_coordinates_are_used_and_a_layout_finds_them_again():
    grid = generated("grid", intersections=144, aspect=4)
    assert np.array_equal(positions(grid), grid.coordinates)
    assert procrustes(positions(replace(grid, coordinates=None)), grid.coordinates)[2] < 0.02


@pytest.mark.parametrize("seed", range(5))
def test_areas_hold_the_nearest_intersections_and_discs_keep_them_apart(seed):
    instance = random_instance(seed, intersections=60)
    pads = np.sort(instance.sites)
    areas, apart = find_areas(instance, pads, positions(instance)), all_pairs(instance)[pads]
    assert (apart[areas.area, np.arange(60)] == apart.min(axis=0)).all()
    places = as_discs(areas)
    from_pads = cdist(places[pads], places)
    for area in range(len(pads)):
        assert from_pads[area, areas.area == area].max() < from_pads[area, areas.area != area].min()
    colours, (a, b) = colour_apart(areas.area, instance.roads, 9), instance.roads.T
    assert ((colours[a] == colours[b]) == (areas.area[a] == areas.area[b])).all()


def test_the_picture_tells_the_score_the_pads_and_who_teleports():
    instance = random_instance(1, share=1)
    distances, between, (start, end) = ScipyOracle()(instance), all_pairs(instance), instance.shipments.T
    solution = distances.evaluate([2, 5])
    near = between[instance.sites[[1, 4]]].min(axis=0)
    share = np.average(near[start] + near[end] < between[start, end], weights=instance.weights)
    figure = draw(distances, solution)
    assert f"score {solution.score:,}" in figure.get_suptitle()
    assert [text.get_text().strip() for text in figure.axes[0].texts] == ["2", "5"]
    assert f"teleports ({share:.0%})" in [text.get_text() for text in figure.axes[1].get_legend().texts]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "make",
    [
        lambda: generated("tree", intersections=2),
        lambda: generated("tree", intersections=50, window=1),
        lambda: generated("grid", intersections=20, aspect=0.001),
        lambda: generated("random", intersections=100),
        lambda: replace(random_instance(0), lengths=np.arange(20) % 2 * 10**9),
        lambda: replace(random_instance(0), coordinates=np.full((14, 2), np.nan)),
    ],
    ids=["two", "path", "column", "tangle", "zero and huge lengths", "unusable coordinates"],
)
def test_odd_instances_are_drawn(make):
    distances = ScipyOracle()(replace(make(), budget=10**9))
    assert draw(distances, distances.evaluate([1, 2]))._repr_png_().startswith(b"\x89PNG")
