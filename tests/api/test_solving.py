"""The Python API."""

import io
import re
import subprocess
import sys
from pathlib import Path

import pytest

import pads_lab
from tests.reference import EXAMPLE, all_pairs, objective, random_instance

PAGE = (Path(__file__).parents[2] / "docs" / "reference" / "api.md").read_text()
INSTANCE = random_instance(2, intersections=120, sites=60, shipments=300, share=0.2)


def test_importing_the_package_imports_no_library():
    subprocess.run([sys.executable, "-c", "import sys, pads_lab; assert 'numpy' not in sys.modules"], check=True)


def test_every_exported_name_exists_and_is_documented():
    for name in pads_lab.__all__:
        assert getattr(pads_lab, name) and f"`{name}" in PAGE


def test_the_examples_in_the_reference_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "farm.txt").write_text(EXAMPLE)
    exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)), {})


def test_solve_takes_the_command_lines_keys_and_is_scored_exactly():
    keys = {"accept": "threshold", "operators": ["swap", "close"], "operators.swap.weight": 2.5}
    solution = pads_lab.solve(INSTANCE, "sa", iterations=500, seed=1, **keys)
    assert solution.objective == objective(INSTANCE, all_pairs(INSTANCE), solution.sites) < solution.baseline
    assert pads_lab.evaluate(INSTANCE, solution).objective == solution.objective


def test_solve_takes_a_component_that_the_caller_built():
    class First:
        def build(self, state):
            return [0, 1]

    assert pads_lab.solve(INSTANCE, "greedy", construct=First()).sites == (1, 2)


def test_errors_have_their_types():
    instance = pads_lab.read(io.BytesIO(EXAMPLE.encode()))
    with pytest.raises(pads_lab.InfeasibleError, match="over the budget"):
        pads_lab.evaluate(instance, [2, 3])
    with pytest.raises(pads_lab.InputError, match="Did you mean time_limit"):
        pads_lab.solve(instance, timelimit=1)
    with pytest.raises(pads_lab.InputError, match="expected an Instance"):
        pads_lab.solve("farm.txt")
