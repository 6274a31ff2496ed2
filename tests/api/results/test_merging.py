import shutil

import pandas as pd
import pytest

import pads_lab
from pads_lab.errors import InputError
from pads_lab.lab.store import load_runs, store
from tests.pools import FORMAT_1, contents, files, fill


def test_a_folder_of_format_1_arrives_whole_and_a_repeat_changes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "SHARD_ROWS", 4)
    out = fill(tmp_path / "out", ["mine"], range(3), processor="Z80")
    own, old = contents(out), files(FORMAT_1)
    merged = pads_lab.merge(FORMAT_1, results=out)
    assert (merged.added, merged.total) == (10, 13) and "not merged: studies" in str(merged)
    assert contents(out) == own | contents(FORMAT_1) and any(trace for _, trace, _ in contents(FORMAT_1).values())
    assert (out / "conf/algo/sa_tuned.yaml").read_bytes() == (FORMAT_1 / "conf/algo/sa_tuned.yaml").read_bytes()
    assert pd.read_parquet(out / "runs")["processor"].count() == 3
    written = files(out)
    assert pads_lab.merge([FORMAT_1, out], f"results={out}").added == 0
    assert files(out) == written and files(FORMAT_1) == old and not (FORMAT_1 / ".lock").exists()


def test_a_finished_run_replaces_a_failure_and_nothing_else(tmp_path):
    out = fill(fill(tmp_path / "out", ["a"], [0], status="failed", score=None), ["a"], [1, 2], experiment="ours")
    other = fill(tmp_path / "other", ["a"], [0, 1], score=7, objective=7, experiment="theirs")
    merged = pads_lab.merge(fill(other, ["a"], [2], status="failed", score=None), results=out)
    runs = load_runs(out).set_index("seed").sort_index()
    assert runs["score"].tolist() == [7, 1001, 1002] and list(runs["experiments"][1]) == ["ours", "theirs"]
    assert merged.added == 1 and "another score for 1" in str(merged)
    assert all(len(trace) == 2 for _, trace, _ in contents(out).values())


def test_two_variants_of_one_name_stay_apart(tmp_path):
    out, other = fill(tmp_path / "out", ["a"], [0]), fill(tmp_path / "other", ["a"], [1], variant="<b>edit")
    merged = pads_lab.merge(other, results=out)
    assert merged.renamed == {"a": "a@<b>edi"} and load_runs(out)["algo"].tolist() == ["a", "a@<b>edi"]
    assert "<b>" not in merged._repr_html_() and "1 run added" in repr(merged)


def test_a_tuned_config_never_replaces_another(tmp_path):
    out = shutil.copytree(FORMAT_1, tmp_path / "out")
    (out / "conf/algo/sa_tuned.yaml").write_text("mine")
    assert "sa_tuned.yaml, as that name is taken" in str(pads_lab.merge(FORMAT_1, results=out))
    assert (out / "conf/algo/sa_tuned.yaml").read_text() == "mine"


@pytest.mark.parametrize(
    ("processor", "limit", "noted"), [("Z80", 1, 0), ("6502", 1, 1), (None, 1, 1), ("6502", None, 0)]
)
def test_timed_runs_of_different_processors_get_a_note(tmp_path, processor, limit, noted):
    first = fill(tmp_path / "first", ["a"], [0], processor="Z80", time_limit=limit)
    second = fill(tmp_path / "second", ["b"], [0], processor=processor, time_limit=limit)
    assert str(pads_lab.merge(first, second, results=tmp_path / "out")).count("faster machine") == noted


def test_a_merge_does_not_bring_back_what_was_forgotten(tmp_path):
    other, out = fill(tmp_path / "other", ["a", "b"], [0]), tmp_path / "out"
    pads_lab.merge(other, results=out)
    pads_lab.forget(algo="a", results=out)
    assert "left out: 1 run" in str(pads_lab.merge(other, results=out)) and list(contents(out)) == ["b-000"]


@pytest.mark.parametrize(
    ("wrong", "message"),
    [("missing", "is not a folder"), ("good/runs", "Did you mean good"), ("damaged", "damaged"), (3, "not int")],
)
def test_a_wrong_folder_stops_the_merge_before_it_begins(tmp_path, monkeypatch, wrong, message):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(fill("good", ["a"], [0]), "damaged")
    (tmp_path / "damaged/runs/000000.parquet").write_bytes(b"PAR1")
    with pytest.raises(InputError, match=message):
        pads_lab.merge("good", wrong)
    assert not (tmp_path / "results").exists()
