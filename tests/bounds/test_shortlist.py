"""A bound from a shortlist's multipliers holds for all sites."""

from dataclasses import replace

import numpy as np
import pytest

from pads_lab.bounds.shortlist import shortlist_bound
from tests.bounds.cases import KINDS, case, some_answer


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"small budget"}))
@pytest.mark.parametrize("most", [6, 100])
def test_no_answer_beats_it(kind, most):
    for seed in range(3):
        distances, answers = case(kind, seed, table=False)
        short = replace(distances, tabulator=distances.tabulator._replace(most=most))
        pads = np.array(some_answer(answers, seed)[:3], dtype=np.int32)
        assert shortlist_bound(short, pads, None, bool) <= min(answers.values())


def test_it_is_near_the_optimum_if_the_shortlist_holds_the_sites_that_matter():
    distances, answers = case("plain", 2, table=False)
    best = min(answers, key=answers.get)
    assert shortlist_bound(distances, np.array(best, dtype=np.int32), None, bool) >= 0.95 * answers[best] > 0
    assert shortlist_bound(distances, np.array(best, dtype=np.int32), None, lambda: True) == 0
