"""Answer files."""

import io
import json

import pytest

from pads_lab.errors import InputError
from pads_lab.formats.answer import describe, read_answer, write_answer
from pads_lab.formats.read import read_instance
from pads_lab.problem.solution import Solution
from tests.formats.samples import SAVED
from tests.reference import EXAMPLE

SOLUTION = Solution((1, 2), cost=7, objective=20, baseline=31, objective_bound=20)


@pytest.mark.parametrize("way", SAVED)
def test_a_written_answer_is_read_however_it_is_saved(way):
    assert write_answer(SOLUTION) == "2\n1\n2\n"
    assert read_answer(io.BytesIO(SAVED[way]("2\n1\n2\n"))) == [1, 2]


def test_the_json_is_an_answer_too():
    description = describe(read_instance(io.StringIO(EXAMPLE)), SOLUTION)
    assert (description["pads"], description["score"], description["score_bound"]) == (["2", "4"], 354839, 354839)
    assert read_answer(io.StringIO(json.dumps(description))) == [1, 2]


@pytest.mark.parametrize(("text", "sites"), [("0", []), ("3 0 -1 0", [0, -1, 0])])
def test_feasibility_is_left_to_the_problem(text, sites):
    assert read_answer(io.StringIO(text)) == sites


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: the file is empty"),
        ("2\n1\n", "line 2: the answer announces 2 sites but lists 1"),
        ("1\n1\n2\n3\n", "line 3: the answer announces 1 site but lists 3"),
        ("1\n1.5\n", "line 2: '1.5' is not a whole number"),
        ("-1\n", "line 1: .* cannot be -1"),
        ('{"sites": [1.5]}', "a list of site numbers"),
        ('{\n"sites": [', "line 2: not valid JSON"),
    ],
)
def test_a_malformed_answer_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_answer(io.StringIO(text))
