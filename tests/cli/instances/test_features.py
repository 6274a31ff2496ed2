"""The verb `features`, from the command line and from Python."""

import json

import pytest

import pads_lab
from pads_lab.cli.main import main
from pads_lab.lab.features import FEATURES
from tests.reference import EXAMPLE


@pytest.fixture
def farm(tmp_path):
    (tmp_path / "farm.txt").write_text(EXAMPLE)
    return str(tmp_path / "farm.txt")


def test_the_json_is_an_object_of_numbers_that_python_gives_too(farm, capsys):
    assert main(["features", farm, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert list(found) == list(FEATURES) and found == pads_lab.features(pads_lab.read(farm))
    assert (found["intersections"], found["sites"], found["routes"], found["pads_that_fit"]) == (5, 3, 3, 7 / 4)


def test_the_budget_can_be_replaced(farm, capsys):
    assert main(["features", farm, "budget=4", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["sites"] == 2 and found == pads_lab.features(farm, budget=4)


def test_the_table_explains_each_feature(farm, capsys):
    assert main(["features", farm]) == 0
    shown, page = capsys.readouterr().out, pads_lab.features(farm)._repr_html_()
    assert all(word in text for text in (shown, page) for word in (*FEATURES, *FEATURES.values()))


@pytest.mark.parametrize(("key", "message"), [("seed=1", "unknown key for features"), ("read.colour=x", "colour")])
def test_a_key_of_no_effect_is_refused(farm, key, message, capsys):
    assert main(["features", farm, key]) == 2
    assert message in capsys.readouterr().err


def test_an_instance_takes_no_reading_options(farm):
    with pytest.raises(pads_lab.InputError, match="no file here"):
        pads_lab.features(pads_lab.read(farm), budget=4)
