"""The verb `generate`, with packaged and outside parts."""

import io

import pytest

from pads_lab.cli.main import main
from pads_lab.formats.read import read_instance
from tests.generated import generated


def test_seed_picks_the_instance(capsys):
    assert main(["generate", "instance=towns", "+demand=zipf", "instance.intersections=50", "seed=4"]) == 0
    written = read_instance(io.BytesIO(capsys.readouterr().out.encode()))
    assert written.digest == generated("towns", demand="zipf", intersections=50, seed=4).digest


def test_the_planted_answer_spends_the_whole_budget(capsys):
    assert main(["generate", "instance=planted", "instance.pads=5", "--answer"]) == 0
    count, *sites = map(int, capsys.readouterr().out.split())
    instance = generated("planted", pads=5)
    assert count == len(sites) == 5 and sum(instance.costs[site - 1] for site in sites) == instance.budget


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "needs instance=FAMILY"),
        ("instance=grid --answer", "only where it is planted"),
        ("instance=grid suite=train", "unknown key for generate 'suite'"),
        ("instance=grid seed=1 instance.seed=2", "same setting"),
        ("instance=grid seed=x", "seed must be a whole number"),
        ("instance=tree instance.roads=5", "instance.roads"),
        ("instance=planted costs=unit", "own costs"),
        ("instance=file instance.path=x", "convert"),
    ],
)
def test_bad_usage_writes_no_instance(arguments, message, capsys):
    assert main(["generate", *arguments.split()]) == 2
    shown = capsys.readouterr()
    assert not shown.out and message in shown.err
