"""`leaderboard` from Python, and the tables that go into a paper."""

import io
import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

import pads_lab
from pads_lab.cli.main import main
from tests.report.stores import run, sweep, write_store

SCORES = {"sa": {"grid-1": [10, 30], "tree-1": [7, 7]}, "sa(x=1,y=2)": {"grid-1": [22, 24], "tree-1": [1, 7]}}


@pytest.fixture
def results(tmp_path):
    runs = [
        run(algo, instance, score, seed)
        for algo, instances in SCORES.items()
        for instance, scores in instances.items()
        for seed, score in enumerate(scores)
    ]
    return write_store(tmp_path / "results", runs)


def test_the_table_is_the_commands_json_and_nothing_is_written(results, capsys):
    board = pads_lab.leaderboard(results, name=list(SCORES), seed=[0])
    assert not list(results.glob("leaderboard*"))
    assert board.table[["algo", "mean_score"]].to_numpy().tolist() == [["sa(x=1,y=2)", 11.5], ["sa", 8.5]]
    assert board.scores.loc["grid-1", "sa"] == 10
    assert main(["leaderboard", f"results={results}", "seed=1", "seed=0", "--json"]) == 0
    printed = pd.DataFrame(json.loads(capsys.readouterr().out)).drop(columns="families")
    assert printed.columns.tolist() == board.table.columns.tolist()
    assert printed["level_with"].tolist() == board.table["level_with"].tolist() == [["sa"], ["sa(x=1,y=2)"]]


def test_it_shows_itself_with_names_as_text(tmp_path, monkeypatch):
    write_store(tmp_path / "results", [*sweep("<b>a", [1, 2]), *sweep("b", [3, 5])])
    monkeypatch.chdir(tmp_path)
    board = pads_lab.leaderboard("family=grid")
    assert "<b>a" in repr(board) and board.verdict[0] in repr(board)
    assert "&lt;b&gt;a" in board._repr_html_() and "<b>" not in board._repr_html_()
    assert all(isinstance(figure, Figure) for figure in board.figures.values())
    picture = imread(io.BytesIO(board.figures["critical-difference"]._repr_png_()))
    assert (picture[:, [0, -1]] == 1).all() and picture.min() < 0.5  # no label is cut off


def test_the_table_of_results_by_hand_with_labels(results, tmp_path):
    labels = {"sa(x=1,y=2)": "A & B", "tree-1": "T"}
    board = pads_lab.leaderboard(results, labels=labels, export=["tex", "md", "csv"], output=tmp_path)
    assert board.table[["algo", "name"]].to_numpy().tolist() == [["A & B", "sa(x=1,y=2)"], ["sa", "sa"]]
    assert (tmp_path / "leaderboard-results.tex").read_text().splitlines()[4:-2] == [
        r"\multicolumn{2}{c}{} & \multicolumn{3}{c}{A \& B} & \multicolumn{3}{c}{sa} \\",
        r"\cmidrule(lr){3-5} \cmidrule(lr){6-8}",
        r"Instance & Best known & Best & Mean & SD & Best & Mean & SD \\",
        r"\midrule",
        r"T & 7 & \textbf{7} & 4.0 & 4.2 & \textbf{7} & \textbf{7.0} & 0.0 \\",
        r"grid-1 & 30 & 24 & \textbf{23.0} & 1.4 & \textbf{30} & 20.0 & 14.1 \\",
        r"\midrule",
        r"Mean & 18 & 16 & \textbf{13.5} & 2.8 & \textbf{18} & \textbf{13.5} & 7.1 \\",
    ]
    assert "| grid-1 | 30 | 24 | **23.0** | 1.4 | **30** |" in (tmp_path / "leaderboard.md").read_text()
    written = pd.read_csv(tmp_path / "leaderboard-results.csv")
    assert written["deviation sa"].tolist() == pytest.approx([0, np.std([10, 30], ddof=1)])
    assert written.columns.tolist() == board.tables["results"].columns.tolist()


def test_labels_come_from_the_command_line_or_a_file_and_must_differ(results, tmp_path):
    (tmp_path / "labels.yaml").write_text("\ufeffsa: no\r\nsa(x=1,y=2): Élan\r\n")
    for labels in (f"labels={tmp_path / 'labels.yaml'}", "labels={sa: no, 'sa(x=1,y=2)': Élan}"):
        assert set(pads_lab.leaderboard(results, labels).table["algo"]) == {"no", "Élan"}
    with pytest.raises(pads_lab.InputError, match="would share the label 'sa'"):
        pads_lab.leaderboard(results, labels={"sa(x=1,y=2)": "sa"})


def test_people_see_no_empty_column_and_one_interval_while_programs_keep_their_fields(results):
    pads_lab.leaderboard(results, "export=md,csv")
    headings = next(line for line in (results / "leaderboard.md").read_text().splitlines() if line.startswith("|"))
    assert headings.count("95% interval") == 1 and "bound" not in headings
    assert (
        (results / "leaderboard.csv")
        .read_text()
        .startswith(
            "place,algo,runs,mean_score,score_low,score_high,gap_to_best,gap_low,gap_high,gap_to_bound,mean_rank,wins,"
            "seconds,level_with,failed,missing,instances,sole_wins,cpu_seconds,limit,command"
        )
    )


def test_a_home_that_cannot_be_written_gives_no_warning(results, tmp_path):
    (tmp_path / "home").touch()  # nobody, not even root, can make a folder in a file
    kept = {key: value for key, value in os.environ.items() if not key.startswith(("XDG_", "MPL"))}
    command = [sys.executable, "-m", "pads_lab", "leaderboard", f"results={results}"]
    ran = subprocess.run(command, env=kept | {"HOME": str(tmp_path / "home")}, capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, f"pads-lab: wrote {results / 'leaderboard.html'}\n")
