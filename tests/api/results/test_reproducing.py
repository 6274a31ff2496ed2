import json
import os
import shutil
import sys
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import pads_lab
from pads_lab.cli.main import main
from pads_lab.errors import InputError
from pads_lab.lab.store import load_runs
from tests.pools import FORMAT_1, files
from tests.reference import EXAMPLE

TRAP = 'import os\nif "TRAP" in os.environ:\n    open(os.environ["TRAP"], "a").close()\n'
BEHIND = {
    "lib/kept_helpers/odds.py": f"{TRAP}SLACK = 0.3\n",
    "paper/kept_rule.py": """
from kept_helpers import odds

class Rule:
    def limit(self, state):
        return state.current + odds.SLACK * state.scale
""",
    "paper/kept_engine.py": """
import random
from pathlib import Path
from importlib.machinery import SourceFileLoader
from kept_helpers import odds

exec(SourceFileLoader("by_path", str(Path(__file__).with_name("by path.py"))).get_code("by_path"))

class Darts:
    def __init__(self, throws):
        self.throws = throws[2] + int(Path("../data/throws.txt").read_text())

    def search(self, run):
        state = run.start([])
        for _ in range(int(self.throws * odds.SLACK)):
            run.restart(state, random.sample(range(state.site_count), PADS))
""",
    "paper/by path.py": "PADS = 2",
    "data/throws.txt": "7",
    "paper/conf/accept/rule.yaml": "_target_: kept_rule.Rule\n",
    "paper/conf/algo/darts.yaml": "_target_: kept_engine.Darts\nthrows: {2: 3}\nfiles: [../data/throws.txt]\n",
    "paper/conf/algo/ruled.yaml": "# @package _global_\ndefaults: [sa, {override /accept: rule}, _self_]\n",
}
BESIDE = {
    "paper/kept_reader.py": "import kept_rule\nopen('farm.txt').close()\nclass Rule(kept_rule.Rule): pass",
    "paper/conf/accept/reader.yaml": "_target_: kept_reader.Rule",
    "paper/secret.py": "TOKEN = 1\n",
    "paper/conf/accept/unused.yaml": "_target_: secret.Other\n",
    "paper/kept_family.py": "from pads_lab.generators.families.grid import Grid\n\nclass Mine(Grid):\n    pass\n",
    "paper/conf/instance/mine.yaml": "defaults: [grid, _self_]\n_target_: kept_family.Mine\nintersections: 200\n",
    "paper/farm.txt": EXAMPLE,
    "paper/none.sh": "#!/bin/sh\necho 0\n",
}
KEYS = {"iterations": 300, "enumerate": False}


class Greedy:
    def limit(self, state):
        return state.current


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """Two results folders, of which everything else has been deleted."""
    top, kept = tmp_path_factory.mktemp("author"), tmp_path_factory.mktemp("published")
    for name, text in (BEHIND | BESIDE).items():
        (top / name).parent.mkdir(parents=True, exist_ok=True)
        (top / name).write_text(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(top / "paper")
        patch.setattr(sys, "path", [*sys.path, str(top / "lib")])
        runs = pads_lab.run(algo=["ruled", "darts"], instance="mine", seeds=2, results=kept / "sweep", **KEYS)
        assert runs["error"].dropna().tolist() == []
        os.chmod("none.sh", 0o755)
        pads_lab.run(algo=["./none.sh", "greedy"], instance="farm.txt", time_limit=5, results=kept / "mixed")
        sys.modules["kept_helpers.odds"].SLACK = 0.0
        grid, mixed = pads_lab.generate("grid", intersections=200), {"results": kept / "mixed", **KEYS}
        pads_lab.run(algo="darts", instance=grid, patience=99, **mixed)
        pads_lab.run(algo="sa", accept=["threshold", "reader", Greedy()], instance=grid, patience=20, **mixed)
    shutil.rmtree(top)
    for name in [name for name in sys.modules if name.startswith("kept_")]:
        del sys.modules[name]
    return kept


@pytest.fixture
def results(published, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setenv("TRAP", str(tmp_path / "trap"))
    return shutil.copytree(published / "sweep", tmp_path / "results")


def stored(folder):
    return sorted(path.read_text() for path in Path(folder).glob("sources/*-*"))


def alter(folder, **changes):
    """Each change goes to one row, in turn."""
    table = pq.read_table(shard := folder / "runs" / "000000.parquet")
    rows = table.to_pylist()
    for row, (column, change) in zip(rows, changes.items(), strict=False):
        row[column] = change(row[column])
    pq.write_table(pa.Table.from_pylist(rows, table.schema), shard)
    return [row["run_id"] for row in rows[: len(changes)]]


def test_a_sweep_is_reproduced_without_its_originals(results, capsys):
    assert stored(results) == sorted(BEHIND.values())
    Path("kept_rule.py").write_text("raise SystemExit('the reviewer has a module of this name')")
    sys.path.append(os.getcwd())
    before = files(results)
    assert main(["reproduce", "--json"]) == 0
    printed = capsys.readouterr()
    found = json.loads(printed.out)
    assert [found[key] for key in ("runs", "same", "different", "versions", "other_code")] == [4, 4, 0, {}, []]
    assert "Running the code that is stored or named in results: kept_engine, kept_helpers.odds" in printed.err
    assert files(results) == before and Path("trap").exists() and "kept_rule" not in sys.modules


def test_altered_rows_are_reported(results, capsys):
    numpy = lambda text: json.dumps(json.loads(text) | {"numpy": "0.9"})  # noqa: E731
    ids = alter(results, seed=lambda seed: seed + 7, score=lambda score: score + 1, sites=lambda _: [0], versions=numpy)
    assert main(["reproduce", "algo=ruled,darts"]) == 1
    text = capsys.readouterr().out
    causes = [next(line for line in text.splitlines() if run_id[:8] in line) for run_id in ids[:3]]
    assert "made again, it has" in causes[0] and "its sites give the score" in causes[1] and "infeasible" in causes[2]
    assert "1 made again" in text and "3 different" in text and "here, and was 0.9" in text


def test_an_altered_bound_is_reported(results):
    alter(results, score_bound=lambda _: 10**6)
    assert "has the score_bound None, not the recorded 1000000" in str(pads_lab.reproduce(seed=0))
    alter(results, score_bound=lambda _: 0, iterations=lambda _: None)
    assert "its sites beat its score_bound of 0" in str(pads_lab.reproduce(seed=0))


def test_the_author_s_own_modules_do_not_hide_what_the_folder_lacks(results):
    Path("late_size.py").write_text("PADS = 2")
    Path("late.py").write_text(
        "class Late:\n    def search(self, run):\n        run.start(range(__import__('late_' + 'size').PADS))"
    )
    engines = [{"_target_": "late.Late", "name": "bare"}, {"_target_": "late.Late", "files": ["late_size.py"]}]
    pads_lab.run(algo=engines, instance=pads_lab.generate("grid", intersections=200), results="own", **KEYS)
    del sys.modules["late"]
    causes = dict(pads_lab.reproduce("own").table[["algo", "cause"]].to_numpy())
    assert causes == {"bare": "it needs late_size, which is not here", "Late": ""}


def test_what_cannot_be_made_again_is_scored_and_listed_apart(published, results):
    found = pads_lab.reproduce(mixed := shutil.copytree(published / "mixed", Path("mixed")))
    verdicts = {row.algo: (row.verdict, row.cause) for row in found.table.itertuples()}
    assert verdicts == {
        "none.sh": ("not_repeatable", "it is an outside program"),
        "greedy": ("timed", ""),
        "darts": ("not_repeatable", "kept_helpers.odds.SLACK had another value than its module gives it"),
        "sa(accept=threshold)": ("same", ""),
        "sa(accept=reader)": ("not_repeatable", "it needs farm.txt, which is not here"),
        "sa(accept=Greedy)": ("not_repeatable", "it was made of Python objects"),
    }
    alter(mixed, objective=lambda objective: objective - 1)
    assert pads_lab.reproduce(mixed, time_limit=5).different == 1


def test_no_other_verb_runs_stored_code(results):
    for name in ("numexpr.py", "conf/kept_family.py"):
        (results / name).parent.mkdir(exist_ok=True)
        (results / name).write_text(TRAP)
    (results / "conf/instance").mkdir()
    (results / "conf/instance/grid.yaml").write_text("_target_: kept_family.Mine")
    shutil.rmtree(results / "inputs")
    run_id = load_runs("results")["run_id"][0]
    assert "No picture" in str(pads_lab.show(run_id))
    pads_lab.leaderboard("results"), pads_lab.merge("results", results="pool"), pads_lab.forget(seed=0)
    assert not Path("trap").exists() and not [place for place in sys.path if place.startswith(str(results))]
    assert pads_lab.reproduce().unchecked == 2


def test_sources_go_wherever_their_runs_go(results):
    pads_lab.merge("results", results="pool")
    pads_lab.forget(algo="darts", results="pool")
    darts = [text for name, text in BEHIND.items() if "rule" not in name]
    assert stored("pool/forgotten/000001") == sorted(darts)
    assert stored("pool") == sorted(text for name, text in BEHIND.items() if "rule" in name or "odds" in name)
    pads_lab.merge("results", results="pool")
    assert len(stored("pool")) == 4
    pads_lab.forget(undo=True, batch=1, results="pool")
    assert stored("pool") == stored(results)
    sample = pads_lab.reproduce("pool", sample=2, workers=2)
    assert (sample.same, sorted(sample.table["algo"])) == (2, ["darts", "ruled"]) and "A sample of 2 of the 4" in str(
        sample
    )


@pytest.mark.parametrize("trick", ["edited", "link", "name"])
def test_a_stored_file_is_the_recorded_one_and_stays_in_its_folder(results, tmp_path, trick):
    (manifest,) = (path for path in results.glob("sources/*.json") if "kept_rule" in path.read_text())
    notes, outside = json.loads(manifest.read_text()), tmp_path / "outside.py"
    file = results / "sources" / notes["files"]["kept_rule.py"]
    if trick == "edited":
        file.write_text(file.read_text() + "# edited")
    else:
        file.rename(outside)
        file.symlink_to(outside) if trick == "link" else notes["files"].update({"kept_rule.py": "../../outside.py"})
    manifest.write_text(json.dumps(notes))
    found = pads_lab.reproduce(algo="ruled")
    assert found.different == 2 and "the folder's copy of" in str(found) and not Path("trap").exists()
    pads_lab.merge("results", results="pool")
    assert not any("class Rule" in text for text in stored("pool"))
    pads_lab.forget(everything=True)
    assert outside.exists() == (trick in ("link", "name"))


def test_no_stored_path_leads_out_of_the_copy(results, tmp_path):
    for manifest in results.glob("sources/*.json"):
        notes = json.loads(manifest.read_text())
        paths = [str(tmp_path / "outside.py"), "../" * 30 + str(tmp_path / "outside.py")]
        notes["files"] |= dict.fromkeys(paths, next(iter(notes["files"].values())))
        manifest.write_text(json.dumps(notes))
    pads_lab.reproduce(sample=1)
    assert not (tmp_path / "outside.py").exists()


def test_rows_of_the_releases_run_only_packaged_code(results):
    shutil.copytree(Path(__file__).parents[2] / "release_2/user/stored", "second")
    found = pads_lab.reproduce("second", algo="own_tuned")
    assert found.not_repeatable == found.runs > 0 and "none of its sources" in str(found)
    found = pads_lab.reproduce(FORMAT_1, algo="greedy", family="grid")
    assert found.same == found.runs > 0 and found.other_code == ["greedy"]


@pytest.mark.parametrize(("key", "cause"), [("sample=0", "at least 1"), ("algo=none", "none"), ("smaple=1", "sample")])
def test_a_wrong_key_is_named(results, key, cause):
    with pytest.raises(InputError, match=cause):
        pads_lab.reproduce(key)
