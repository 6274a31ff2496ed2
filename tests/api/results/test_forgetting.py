import shlex
import shutil
from datetime import UTC, datetime

import pytest

import pads_lab
from pads_lab.cli.main import main
from pads_lab.errors import InputError
from pads_lab.lab.store import Store, load_runs
from tests.pools import FORMAT_1, contents, files, fill

LATER = datetime(2026, 1, 1, tzinfo=UTC)


@pytest.fixture
def results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fill(fill("results", ["a", "b"], range(2)), ["a"], [2], status="failed", score=None)
    return fill(tmp_path / "results", ["a"], [3], purpose="tuning")


@pytest.mark.parametrize(
    ("filters", "gone"),
    [
        ({"algo": "a"}, "a-000 a-001 a-002"),
        ({"algo": ["a", "b"], "seed": 1}, "a-001 b-001"),
        ({"status": "failed"}, "a-002"),
        ({"purpose": "tuning"}, "a-003"),
        ({"run_id": ["a-003", "b-000"]}, "a-003 b-000"),
        ({"everything": True}, "a-000 a-001 a-002 a-003 b-000 b-001"),
    ],
)
def test_the_filters_choose_and_the_printed_command_undoes(results, filters, gone):
    before, untouched = contents(results), files(results)
    assert sorted(pads_lab.forget(**filters, dry_run=True).runs["run_id"]) == gone.split()
    assert files(results) == untouched
    forgotten = pads_lab.forget(**filters)
    assert sorted(forgotten.runs["run_id"]) == sorted(before.keys() - contents(results).keys()) == gone.split()
    assert not Store(results).rows(gone.split()) and "already" in str(pads_lab.forget(**filters))
    assert main(shlex.split(forgotten.lines[-1].partition("pads-lab")[2])) == 0
    assert contents(results) == before


@pytest.mark.parametrize(
    ("filters", "message"),
    [
        ({}, "every run"),
        ({"algo": "*"}, "every run"),
        ({"algo": None}, "every run"),
        ({"algo": "c"}, "no run has algo=c"),
        ({"algo": "a", "sed": 1}, "Did you mean seed"),
        ({"algo": "a", "seed": []}, "needs a value"),
        ({"run_id": "a-"}, "4 runs have an id"),
        ({"batch": 1}, "add undo=true"),
        ({"batch": 1, "undo": True}, "no batch '1'"),
        ({"status": "bad"}, "ok or failed"),
        ({"algo": "a", "undo": "maybe"}, "true or false"),
        ({"algo": "a", "results": "nowhere"}, "holds no runs"),
    ],
)
def test_a_mistake_forgets_nothing(results, filters, message):
    before = files(results)
    with pytest.raises(InputError, match=message):
        pads_lab.forget(**filters)
    assert files(results) == before


def test_a_run_that_was_made_again_stays_and_the_old_one_is_still_there(results):
    old = contents(results)["b-000"]
    pads_lab.forget(algo="b")
    fill(results, ["b"], [0], score=5, finished_at=LATER)
    assert "left aside: 1 run" in str(pads_lab.forget(algo="b", undo=True))
    assert load_runs(results).query("algo == 'b'").set_index("seed")["score"].to_dict() == {0: 5, 1: 1001}
    assert [contents(batch) for batch in results.glob("forgotten/*")] == [{"b-000": old}]


def test_a_name_that_a_new_variant_has_taken_over_means_that_one(results):
    pads_lab.forget(name="b")
    fill(results, ["b"], [7], variant="edited")
    assert pads_lab.forget(name="b").runs["seed"].tolist() == [7]
    assert len(pads_lab.forget(algo="b", undo=True).runs) == 3


def test_a_batch_brings_back_the_earlier_of_two_attempts(results):
    before, first = contents(results), pads_lab.forget(algo="b")
    fill(results, ["b"], [0], score=5, finished_at=LATER)
    assert (first.batch, pads_lab.forget(algo="b").batch) == (1, 2)
    pads_lab.forget(undo=True, batch=first.batch)
    assert contents(results) == before


@pytest.mark.parametrize(("filters", "batch"), [({"algo": "b"}, 1), ({"seed": [0, 1]}, 1), ({"seed": 0}, 2)])
def test_only_a_call_that_completes_an_interrupted_one_shares_its_batch(results, monkeypatch, filters, batch):
    before = contents(results)
    with monkeypatch.context() as patch:
        patch.setattr(Store, "_remove", lambda *_: None)
        pads_lab.forget(algo="b")
    assert pads_lab.forget(**filters).batch == batch
    pads_lab.forget(undo=True, batch=batch)
    assert contents(results) == before


def test_runs_of_format_1_come_back_whole(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "old")
    assert len(pads_lab.forget(algo="sa", results=folder).runs) == 4 and len(load_runs(folder)) == 6
    pads_lab.forget(algo="sa", undo=True, results=folder)
    assert contents(folder) == contents(FORMAT_1)
