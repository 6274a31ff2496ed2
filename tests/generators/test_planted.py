"""The planted answer is the one optimum."""

import pytest

from pads_lab.errors import InputError
from pads_lab.lab.planning.instances import generate_instance
from tests.generated import config_of, generated, options
from tests.reference import all_answers


@pytest.mark.parametrize("demand", options("demand"))
@pytest.mark.parametrize("seed", range(15))
def test_brute_force_finds_the_planted_answer_and_no_equal(demand, seed):
    pads = 2 + seed % 6
    sizes = {"intersections": 11 + 5 * seed, "sites": 11, "shipments": (7, 40, 300)[seed % 3]}
    instance, optimum = generate_instance(config_of("planted", demand=demand, seed=seed, pads=pads, **sizes))
    answers = all_answers(instance)
    assert len(optimum) == pads and len(instance.shipments) == sizes["shipments"]
    assert [answer for answer, objective in answers.items() if objective <= answers[optimum]] == [optimum]


def test_another_budget_voids_the_optimum():
    assert generate_instance(config_of("planted", budget=5000))[1] is None


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"costs": "unit"}, "own costs"), ({"pads": 1}, "pads"), ({"pads": 2.5}, "pads"), ({"shipments": 3}, "shipments")],
)
def test_what_would_spoil_the_proof_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        generated("planted", **settings)
