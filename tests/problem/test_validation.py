"""The rules that every instance obeys."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pads_lab.errors import InputError
from pads_lab.problem.arguments import require_choice, require_integer, require_number, require_positive
from pads_lab.problem.instance import Instance
from pads_lab.problem.validation import MAX_COST, MAX_LENGTH, RowError, components

FIELDS = {
    "intersections": 4,
    "roads": [[0, 1], [1, 2], [2, 3], [3, 3], [1, 0]],
    "lengths": [1, 0, MAX_LENGTH, 4, 5],
    "sites": [0, 3],
    "costs": [1, MAX_COST],
    "shipments": [[0, 3], [0, 3]],
    "weights": [1, 2],
    "budget": 0,
}


def test_an_instance_keeps_a_read_only_copy_of_its_arrays():
    lengths = np.array(FIELDS["lengths"])
    instance = Instance(**FIELDS | {"lengths": lengths})
    lengths[0] = 9
    assert instance.lengths[0] == 1 and not instance.lengths.flags.writeable


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"intersections": 1}, "number of intersections"),
        ({"intersections": 10**12}, "number of intersections"),
        ({"intersections": 5}, "no route joins intersections 1 and 5"),
        ({"roads": [[0, 1], [1, 1], [2, 3], [3, 3], [1, 0]]}, "road 3: the roads are not connected"),
        ({"roads": [0, 1, 2, 3, 0]}, "shape"),
        ({"lengths": [1, 1, 1, 1]}, "5 roads but 4 lengths"),
        ({"lengths": [1, -1, 1, 1, 1]}, "road 2: length -1"),
        ({"lengths": [1.5, 1, 1, 1, 1]}, "whole numbers"),
        ({"lengths": [10**20, 1, 1, 1, 1]}, "whole numbers"),
        ({"sites": [0, 2**32 + 1]}, "too large"),
        ({"sites": [0, 4]}, "site 2: intersection 5"),
        ({"sites": [3, 3]}, "site 2: intersection 4 already has a site"),
        ({"costs": [-1, 1]}, "site 1: cost -1"),
        ({"shipments": [[0, 3], [2, 2]]}, "shipment 2: it starts and ends"),
        ({"weights": [1, 0]}, "shipment 2: weight 0"),
        ({"budget": -1}, "budget"),
        ({"budget": 1.5}, "budget"),
        ({"coordinates": np.zeros((3, 2))}, "coordinates"),
    ],
)
def test_a_broken_rule_is_named(change, message):
    with pytest.raises(InputError, match=message):
        Instance(**FIELDS | change)


def test_a_row_error_crosses_processes():
    assert str(pickle.loads(pickle.dumps(RowError("road", 2, "too long")))) == "road 3: too long"


def test_the_digest_follows_what_decides_a_score_and_nothing_else():
    instance = Instance(**FIELDS)
    changes = [{}, {"budget": 1}, {"padding": 1}, {"weights": [2, 1]}, {"sites": [3, 0]}, {"costs": [1, 1]}]
    assert len({replace(instance, **change).digest for change in changes}) == len(changes)
    assert replace(instance, name="other", coordinates=np.zeros((4, 2))).digest == instance.digest


@pytest.mark.parametrize("seed", range(20))
def test_components_equal_scipys(seed):
    roads = np.random.default_rng(seed).integers(0, 200, (15 * seed, 2), dtype=np.int32)
    _, labels = connected_components(coo_array((np.ones(len(roads)), roads.T), (200, 200)), directed=False)
    assert components(200, roads).tolist() == np.unique(labels, return_index=True)[1][labels].tolist()


@pytest.mark.parametrize(
    ("check", "arguments"),
    [
        (require_number, (float("nan"),)),
        (require_number, ("1",)),
        (require_number, (2, 0, 1)),
        (require_positive, (0,)),
        (require_integer, (True,)),
        (require_integer, (1.0,)),
        (require_choice, ("c", "ab")),
    ],
)
def test_a_bad_argument_is_refused_by_name(check, arguments):
    with pytest.raises(InputError, match="rate must be"):
        check("rate", *arguments)
