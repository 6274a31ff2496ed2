"""`by=`, on stores small enough to work out by hand."""

import json

import pandas as pd
import pytest

import pads_lab
from pads_lab.lab.store.instances import add_instances
from tests.report.stores import digest, run, sweep, write_store

CONFIGS = {
    "grid-0": {"sites": 100, "budget": "2.5", "graph": {"name": "grid", "shortest": 1}, "demand": {"name": "zipf"}},
    "grid-1": {"sites": 100, "budget": 10, "graph": {"name": "grid", "shortest": 5}, "demand": {"name": "local"}},
    "grid-2": {"sites": 20, "budget": 10, "graph": {"name": "grid", "shortest": 5}, "demand": {"name": "local"}},
    "file-3": {"path": "a.tsp", "budget": None, "intersections": 50, "read": {"medians": 4}},
}


@pytest.fixture
def results(tmp_path):
    runs = [
        run(algo, name, factor * score, instance_config=json.dumps(CONFIGS[name]))
        for algo, factor in (("a", 10), ("b", 1))
        for name, score in zip(CONFIGS, [1, 2, 4, 8], strict=True)
    ]
    recorded = [{"instance_digest": digest(name), "sites": 7.0} for name in ("grid-0", "grid-2")]
    add_instances(write_store(tmp_path, runs), [*recorded, {"instance_digest": digest("file-3"), "budget": 4.0}])
    return tmp_path


def means(board, algo):
    return [row[1:] for row in board.tables["by"].itertuples(index=False, name=None) if row[0] == algo]


@pytest.mark.parametrize(
    ("key", "expected", "lacking"),
    [
        ("budget", [(2.5, 1), (4, 8), (10, 3)], None),
        ("sites", [(7, 2.5)], "4 runs on file-3 and grid-1"),  # the feature
        ("instance.sites", [(20, 4), (100, 1.5)], "2 runs on file-3"),
        ("shortest", [(1, 1), (5, 3)], "2 runs on file-3"),
        ("demand", [("local", 3), ("zipf", 1)], "2 runs on file-3"),
        ("medians", [(4, 8)], "6 runs on grid-0, grid-1 and grid-2"),
        ("intersections", [(50, 8)], "6 runs on grid-0, grid-1 and grid-2"),  # a feature that none has recorded
        ("pad_share", [], "8 runs on file-3, grid-0, grid-1 and grid-2"),
        ("family", [("file", 8), ("grid", 7 / 3)], None),
    ],
)
def test_by_what_the_instances_have(results, key, expected, lacking):
    board = pads_lab.leaderboard(results, by=key)
    assert means(board, "b") == expected if expected else "by" not in board.tables
    assert [note.partition(": ")[2] for note in board.notes] == [f"{lacking}."] * bool(lacking)
    assert board.table["mean_score"].tolist() == [37.5, 3.75]


def test_the_file_the_curve_and_the_json_hold_the_same(results):
    board = pads_lab.leaderboard(results, "by=budget", "export=csv", baseline="a")
    written = pd.read_csv(results / "leaderboard-by.csv")
    assert written.columns.tolist() == ["algo", "budget", "mean_score"]
    points = [[2.5, 10], [4, 80], [10, 30]]
    assert written.query("algo == 'a'")[["budget", "mean_score"]].to_numpy().tolist() == points
    assert board.figures["by"].axes[0].lines[0].get_xydata().tolist() == points
    by_value = [
        (row["value"], row["instances"], row["gap_to_baseline"]) for row in json.loads(board.as_json())[1]["by"]
    ]
    assert by_value == [(2.5, 1, 9), (4, 1, 72), (10, 2, 27)]
    assert "By budget" in repr(board) and "By budget" in board._repr_html_()


def test_an_instance_that_was_given_no_toll_has_its_own(tmp_path):
    instances = [pads_lab.generate("grid", intersections=200, pads=10, toll=toll) for toll in (None, 2.5)]
    pads_lab.run(algo="greedy", instance=instances, iterations=1, results=tmp_path)
    assert pads_lab.leaderboard(tmp_path, by="toll").tables["by"]["toll"].tolist() == [0, 2.5]


def test_an_unknown_key_gets_the_nearest(results):
    with pytest.raises(pads_lab.InputError, match="Did you mean shortest"):
        pads_lab.leaderboard(results, by="shortst")


def test_every_limit_rests_on_the_same_instances(tmp_path):
    long = {"limit": "10 s", "time_limit": 10.0}
    runs = [
        *sweep("a", [1, 3, 900], limit="2 s", time_limit=2.0),
        *sweep("b", [2, 2, 800], limit="2 s", time_limit=2.0),
    ]
    runs += [*sweep("a", [5, 7, None], **long), *sweep("only_long", [9, 9, 9], **long)]
    board = pads_lab.leaderboard(write_store(tmp_path, runs), by="limit", time_limit=[2, 10])
    assert means(board, "a") == [("2 s", 2), ("10 s", 6)] and means(board, "only_long") == [("10 s", 9)]
    assert board.notes[-1].endswith("1 finished run at 10 s and 2 finished runs at 2 s.")
    lines = board.figures["by"].axes[0].lines
    assert [line.get_xdata().tolist() for line in lines] == [[2, 10], [2], [10]]


def test_limits_of_different_kinds_are_neither_joined_nor_pooled(tmp_path):
    runs = [*sweep("a", [1]), *sweep("a", [2], limit="9 iterations", time_limit=None, iterations=9)]
    results = write_store(tmp_path, [*runs, *sweep("a", [4], limit="1 s, 2 threads", threads=2)])
    board = pads_lab.leaderboard(results, by="limit")
    assert means(board, "a") == [("1 s", 1), ("1 s, 2 threads", 4), ("9 iterations", 2)]
    assert board.figures["by"].axes[0].lines[0].get_linestyle() == "None"
    assert means(pads_lab.leaderboard(results, by="threads", time_limit=1), "a") == [(1, 1), (2, 4)]
    with pytest.raises(pads_lab.InputError, match="would mix the limits"):
        pads_lab.leaderboard(results, by="time_limit")
