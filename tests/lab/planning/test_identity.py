"""A variant is its behaviour: what changes a result makes a new one, and nothing else does."""

import sys

import pytest

from pads_lab.errors import InputError
from pads_lab.lab.planning.code import code_of
from pads_lab.lab.planning.instances import instance_configs
from pads_lab.lab.planning.variants import resolve_variant
from pads_lab.lab.runner import Runner
from pads_lab.native.fingerprint import fingerprint

RULE = """
SLACK = 0.5

class Rule:
    def limit(self, state):
        return state.current + SLACK * state.scale
"""
LOOKS = [
    ("SLACK = 0.5", '"""A docstring."""\n\n\n# a comment\nSLACK=(0.50)  # another'),
    ("state):\n", 'state):\n        """Why."""\n'),
    ("class Rule:\n", 'class Rule:\n    """What."""\n\n'),
    ("state.current + SLACK * state.scale", "(state.current\n                + SLACK*state.scale)"),
]
BEHAVIOUR = [("0.5", "0.6"), (" + ", " - "), ("state.scale", "state.progress"), ("0.5", "1 / 2")]


def of_a_file(user, text):
    (user / "rule.py").write_text(text)
    sys.path.insert(0, str(user))
    return code_of({"accept": {"_target_": "rule.Rule"}}).digest


def of_a_cell(_user, text):
    cell = {"__name__": "__main__"}
    exec(text.replace("1 / 2", "0.25"), cell)
    return fingerprint(cell["Rule"]()).digest


@pytest.mark.parametrize("identity", [of_a_file, of_a_cell])
def test_only_an_edit_of_the_behaviour_counts(user, identity):
    before = identity(user, RULE)
    assert all(old in RULE for old, _ in LOOKS)
    assert {identity(user, RULE.replace(*edit)) for edit in LOOKS} == {before}
    assert len({before, *(identity(user, RULE.replace(*edit)) for edit in BEHAVIOUR)}) == 1 + len(BEHAVIOUR)


@pytest.mark.parametrize(
    "reach",
    [
        "import sys, pathlib\nsys.path.insert(0, str(pathlib.Path(__file__).parent / 'far'))\nfrom slack import SLACK",
        "import site\nsite.addsitedir('far')\nimport importlib\nSLACK = importlib.import_module('sl' + 'ack').SLACK",
    ],
)
def test_a_module_that_only_running_the_plug_in_finds_counts(user, reach):
    (user / "far").mkdir()
    digests = []
    for text in ("SLACK = 1", "SLACK = 1  # the same", "SLACK = 2"):
        (user / "far/slack.py").write_text(text)
        digests.append(of_a_file(user, RULE.replace("SLACK = 0.5", reach)))
    assert digests[0] == digests[1] != digests[2]


@pytest.mark.parametrize(
    "name",
    ["sa", "sa(accept=threshold)", "sa(reward=0.25,accept.start=0.125)", "sa(operators=[close,swap],oracle=scipy)"],
)
def test_the_name_of_a_variant_leads_back_to_it(user, name):
    resolved = resolve_variant(name)
    assert sorted(resolved.name) == sorted(name)
    assert resolve_variant(resolved.name).spec == resolved.spec


def test_a_recorded_name_stands_for_its_config_until_the_code_changes(user):
    mine = resolve_variant(["algo=guess", "algo.pads=1", "name=single"], ["instance=farm.txt", "iterations=1"])
    with Runner(mine.cfg) as runner:
        runner.run(runner.plan(mine.spec, instance_configs(mine.cfg)[0], name="single"))
    assert resolve_variant("single").spec.algorithm == mine.spec.algorithm
    (user / "guess.py").write_text((user / "guess.py").read_text().replace("pads=3", "pads=4"))
    with pytest.raises(InputError, match="code of single has changed"):
        resolve_variant("single")
