"""Convergence, time to target and the AOCC: by hand, and against iohinspector, which reads our export."""

import json

import numpy as np
import pytest

import pads_lab
from tests.report.stores import AWKWARD_NAMES, run, study, sweep, write_store

BEST = 500_000
ITERATIONS = {"limit": "1000 iterations", "time_limit": None, "iterations": 1000}
WORK = {"limit": "2 work", "time_limit": None, "work": 2.0}


def curve(board, figure, moments, line=0):
    x, y = board.figures[figure].axes[0].lines[line].get_data()
    return y[np.searchsorted(x, moments, side="right") - 1].tolist()


def areas(board):
    return {row["algo"]: row["aocc"] for row in json.loads(board.as_json())}


def test_the_curves_and_the_area_by_hand(tmp_path):
    """Each factor of 10 in the gap is a fifth of the targets. x has two seeds and y one, yet they weigh the same."""
    x0, x1, y0 = runs = [run("a", "x", BEST), run("a", "x", BEST - 100, seed=1), run("a", "y", BEST)]
    points = [(x0, 0.1, 10_000), (x0, 0.5, 0), (x1, 0.8, 100), (y0, 0.2, 1000), (y0, 0.4, -0.9)]  # the last is too high
    traces = [(row["run_id"], seconds, 0, BEST - gap) for row, seconds, gap in points]
    board, moments = pads_lab.leaderboard(write_store(tmp_path, runs, traces)), [0.01, 0.15, 0.3, 0.6, 1]
    gaps = [(BEST, BEST, BEST), (10_000, BEST, BEST), (10_000, BEST, 1000), (0, BEST, 0), (0, 100, 0)]
    reached = [(0, 0, 0), (0.2, 0, 0), (0.2, 0, 0.4), (1, 0, 1), (1, 0.6, 1)]
    weights = [0.25, 0.25, 0.5]
    assert curve(board, "anytime", moments) == pytest.approx(np.dot(gaps, weights))
    assert curve(board, "time-to-target", moments) == pytest.approx(np.dot(reached, weights))
    assert areas(board)["a"] == pytest.approx(np.dot([0.4 * 0.2 + 0.5, 0.2 * 0.6, 0.2 * 0.4 + 0.6], weights))
    _, limit = board.figures["anytime"].axes[0].lines
    assert limit.get_xdata()[0] == 1


@pytest.mark.parametrize(
    ("columns", "area", "title"),
    [
        ({"seconds": 0.5}, 0.75, "Time (s)"),  # it keeps its answer after an early end
        ({"time_limit": 0.2}, 0, "Time (s)"),  # an answer past the limit is no part of the area
        ({**ITERATIONS, "iterations_done": 1000}, 0.9, "Iterations"),
        ({**WORK, "work_done": 1.0, "seconds": 0.5}, 0.75, "Work"),
    ],
)
def test_time_is_counted_in_the_unit_of_the_limit(tmp_path, columns, area, title):
    (row,) = runs = sweep("a", [BEST], **columns)
    board = pads_lab.leaderboard(write_store(tmp_path, runs, [(row["run_id"], 0.25, 100, BEST)]))
    assert areas(board) == {"a": pytest.approx(area)}
    assert board.figures["time-to-target"].axes[0].get_xlabel() == title


def test_a_run_without_a_trace_or_of_a_program_is_not_instant_and_has_no_area(tmp_path):
    program = json.dumps({"algo": {"_target_": "pads_lab.Program"}})
    runs = [
        *sweep("a", [BEST, BEST], **ITERATIONS, iterations_done=1000),
        *sweep("b", [BEST, BEST], **ITERATIONS, iterations_done=0, config=program),
        *sweep("c", [BEST, BEST], **ITERATIONS, iterations_done=1000),
    ]
    board = pads_lab.leaderboard(write_store(tmp_path, runs, [(row["run_id"], 1.0, 0, BEST) for row in runs[:-1]]))
    assert areas(board) == {"a": 1, "b": None, "c": None}
    assert [curve(board, "time-to-target", [999, 1000], line) for line in range(3)] == [[1, 1], [0, 1], [0.5, 1]]
    assert "Runs of b and c have no trace" in board.save()[0].read_text()


def test_finding_nothing_reaches_no_target_unless_there_is_nothing_to_find(tmp_path):
    runs = [*sweep("a", [50, 0]), *sweep("b", [0, 0])]
    board = pads_lab.leaderboard(write_store(tmp_path, runs, [(row["run_id"], 0.0, 0, row["score"]) for row in runs]))
    assert areas(board) == {"a": 1, "b": 0.5}


def loaded(folder):
    from iohinspector import DataManager  # it takes seconds, which collecting the tests should not

    manager = DataManager()
    manager.add_folder(str(folder / "ioh"))
    return manager


@pytest.mark.parametrize(("limit", "scale"), [({"iterations": 300}, 1), ({"work": 0.004}, 10**6)])
def test_iohinspector_reads_real_runs_and_agrees(tmp_path, limit, scale):
    from iohinspector.metrics import get_aocc, get_data_ecdf, transform_fval

    runs = pads_lab.run(algo=["greedy", "sa"], suite="smoke", seeds=2, results=tmp_path, **limit)
    board = pads_lab.leaderboard(tmp_path, export="ioh")
    manager = loaded(tmp_path)
    theirs = manager.overview.select("algorithm_name", "function_name", "best_y").rows()
    assert sorted(theirs) == sorted(runs[["algo", "instance", "score"]].itertuples(index=False))

    data = manager.load(include_columns=["algorithm_name"])
    lines = board.figures["time-to-target"].axes[0].lines
    moments = lines[0].get_xdata()[::9] * scale
    # They know whole evaluations only, so a moment of ours lies between two of theirs.
    below, above = np.maximum(1, np.floor(moments + 1e-6)).astype(int), np.ceil(moments).astype(int)
    ecdf = get_data_ecdf(data, "gap", f_min=1, f_max=100_000, eval_values=np.union1d(below, above))
    aocc = get_aocc(
        transform_fval(data, 1, 100_000, fval_var="gap"), int(scale * max(limit.values())), free_vars=["algorithm_name"]
    )
    for name, line in zip(board.table["algo"], lines, strict=False):
        own, ours = ecdf.query("algorithm_name == @name").set_index("evaluations")["eaf"], line.get_ydata()[::9]
        assert ours[-1] > 0.2 and (ours >= own[below] - 1e-9).all() and (ours <= own[above] + 1e-9).all()
        assert scale > 1 or ours == pytest.approx(own[below].to_numpy())
        assert areas(board)[name] == pytest.approx(aocc.set_index("algorithm_name")["AOCC"][name], abs=0.004)


def test_any_name_gets_a_folder_and_a_new_export_replaces_only_the_old(tmp_path, monkeypatch):
    monkeypatch.setattr("pads_lab.api.ranking.gallery", lambda _: {})  # the browser's test has these names on the page
    monkeypatch.setattr("pads_lab.report.leaderboard.export.leaderboard_page", lambda *_: "")
    names = [*AWKWARD_NAMES, "../x.dat", "SA", "sa"]
    runs, traces, _ = study(names, instances=2, seeds=1)
    runs += [run(name, "failed", None if name == "sa" else 5) for name in names]
    results = write_store(tmp_path, runs, traces)
    pads_lab.leaderboard(results, export="ioh")
    assert len({path.name.lower() for path in (results / "ioh").iterdir()}) == len(names)
    data = loaded(results).load(include_meta_data=True)
    assert set(data["algorithm_name"]) == set(names) and data["data_id"].n_unique() == 2 * len(names)

    (results / "ioh" / "mine").mkdir()
    (results / "ioh" / "mine" / "IOHprofiler_f1_Sphere.json").touch()
    pads_lab.leaderboard(results, name="SA", family="grid", export="ioh")
    assert sorted(path.name for path in (results / "ioh").iterdir()) == ["SA", "mine"]
    assert len(list((results / "ioh").rglob("*.dat"))) == 1
