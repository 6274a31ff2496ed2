"""The published files are solved as they are. Those too large for a quick test are read in tests/formats."""

import csv
import json

import pytest

from pads_lab.cli.main import main
from tests.reference import SHARED, needs_public_data

DATA = SHARED / "data"
pytestmark = needs_public_data


def solve(capsys, path, *keys):
    assert main(["solve", str(path), "--json", "+algo=sa", "iterations=2000", *keys]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("folder", ["contest", "orlib"])
def test_answers_come_near_the_published_optima_and_never_beat_them(capsys, folder):
    rows = list(csv.DictReader((DATA / folder / "optima.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        objective = solve(capsys, DATA / folder / row["file"])["objective"]
        assert int(row["objective"]) <= objective <= 1.05 * int(row["objective"]), row["file"]


@pytest.mark.parametrize("name", ["SiouxFalls", "EMA", "Anaheim", "friedrichshain-center"])
def test_a_network_gets_its_pads(capsys, name):
    found = solve(capsys, DATA / "tntp" / f"{name}_net.tntp", "budget=8")
    assert len(found["pads"]) == 8 and 0 < found["objective"] < found["baseline"]
