"""Where a hunt's suite is written, and under which name."""

import pytest
import yaml

from pads_lab.errors import InputError
from pads_lab.lab.config.folders import Folders
from pads_lab.lab.hunting.suite_file import SuiteFile


def write(results, name, seed):
    suite = SuiteFile(name, ["sa(accept=threshold)", "../mine"], results, Folders.find((), results))
    return suite.write([{"family": "star", "seed": seed}], "A remark. " * 30)


def test_a_made_up_name_never_replaces_other_instances(tmp_path):
    names = [write(tmp_path, None, seed).stem for seed in (1, 2, 1, 2)]
    assert names == ["hunt_sa_accept_threshold_mine", "hunt_sa_accept_threshold_mine_2"] * 2


def test_a_given_name_does(tmp_path):
    (file,) = {write(tmp_path, "weak", seed) for seed in (1, 2)}
    assert yaml.safe_load(file.read_text())["instances"] == [{"family": "star", "seed": 2}]


@pytest.mark.parametrize(
    ("name", "message"), [("hard", "is taken"), ("../x", "cannot name"), ("x" * 300, "cannot name")]
)
def test_a_name_that_would_not_be_found_is_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        write(tmp_path, name, 1)
