"""`compare`, from Python and from the command line."""

import json
import signal

import pytest

import pads_lab
from pads_lab.cli.main import main
from pads_lab.errors import InputError, PadsError
from pads_lab.lab.comparing.sequential import estimate, pairs_to_settle
from pads_lab.lab.store import load_runs
from pads_lab.lab.store.reading import read_runs
from pads_lab.report import comparison as words
from pads_lab.report.leaderboard import runs
from pads_lab.report.leaderboard.board import build_board
from tests.sweeps import finish, start, started_seeds, stuck_worker, user  # noqa: F401

pytestmark = pytest.mark.usefixtures("user")
QUICK = {"suite": "smoke", "iterations": 1}
ON_THE_FARM = ("instance=farm.txt", "iterations=1")


def test_the_figures_are_those_of_the_runs_whatever_the_workers_and_a_sweeps_runs_are_reused(user, capsys):  # noqa: F811
    swept = pads_lab.run(algo="guess", **QUICK)
    found = pads_lab.compare("guess", "guess(pads=0)", **QUICK)
    a, b = found.runs[::2].reset_index(), found.runs[1::2].reset_index()
    assert found.verdict == "better" and found.low > 0
    assert a[["instance_digest", "seed"]].equals(b[["instance_digest", "seed"]]) and a["instance_digest"].is_unique
    assert (found.gain, found.pairs) == (pytest.approx((a["score"] - b["score"]).mean()), len(a))
    assert found.families["grid"].gain == pytest.approx(a["score"][a["family"] == "grid"].mean())
    assert set(swept["run_id"]) < set(a["run_id"]) and len(started_seeds(user)) == 2 * found.pairs
    assert build_board(user / "results", {}).names == ["guess"]

    capsys.readouterr()
    assert main(["compare", "guess", "guess(pads=0)", "--json", *(f"{key}={QUICK[key]}" for key in QUICK)]) == 0
    assert json.loads(capsys.readouterr().out) == found.as_dict()
    assert len(started_seeds(user)) == 2 * found.pairs

    mirror = pads_lab.compare({"algo": "guess", "algo.pads": 0}, "guess", workers=2, results="other", **QUICK)
    assert (mirror.verdict, mirror.gain, mirror.high, mirror.pairs) == ("worse", -found.gain, -found.low, found.pairs)
    assert build_board(user / "other", {}).names == ["guess", "guess(pads=0)"]


def test_a_kill_loses_no_finished_run(user):  # noqa: F811
    command = ("compare", "guess(fault=wait)", "guess(pads=0)", "--json", *ON_THE_FARM)
    process = start(user, *command)
    worker, _ = stuck_worker(user)
    process.send_signal(signal.SIGKILL)
    worker.kill()
    finish(process, -signal.SIGKILL)
    kept = load_runs(user / "results")
    (user / "cured").touch()
    found = pads_lab.compare(*command[1:3], *ON_THE_FARM)
    assert len(kept) == 3 and set(kept["run_id"]) < set(found.runs["run_id"])
    assert len(started_seeds(user)) == 2 * found.pairs + 1
    assert "the verdict is about that one" in found.scope


def test_a_failed_run_gives_its_cause_and_no_verdict():
    with pytest.raises(PadsError, match=r"guess\(fault=error\) failed on farm, seed 1.*out of luck"):
        pads_lab.compare("guess", "guess(fault=error)", *ON_THE_FARM)


def test_the_limits_on_pairs_and_names_that_stay_text(user):  # noqa: F811
    marked = {"algo": "guess", "name": "<b>[red]"}
    few = pads_lab.compare(marked, "guess(pads=0)", *ON_THE_FARM, "max_runs=3")
    assert (few.verdict, few.pairs, few.low) == ("undecided", 3, -1_000_000)
    assert "<b>[red] against" in str(few) and "raise max_runs" in str(few) and "1,000,000" not in str(few)
    assert "<b>" not in few._repr_html_() and "undecided" in repr(few)
    same = pads_lab.compare("guess", "guess", *ON_THE_FARM, min_runs=103)
    assert (same.verdict, same.pairs, same.ties) == ("equal", 103, 103)
    assert "same config" in same.notes[-1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sa"], "B is missing"),
        (["sa", "tabuu"], "Did you mean tabu?"),
        (["sa", "tabu", "margin=-1"], "margin must be at least 0"),
        (["sa", "tabu", "margin=nan"], "margin must be a number"),
        (["sa", "tabu", "max_runs=2.5"], "max_runs must be a whole number"),
        (["sa", "tabu", "min_runs=9", "max_runs=3"], "is above max_runs"),
        (["sa", "tabu", "suite=small,smoke"], "several values"),
        (["guess", "guess(pads=-1)", *ON_THE_FARM], "pads must not be negative"),
    ],
)
def test_bad_input_exits_with_2_and_the_reason(capsys, arguments, message):
    assert main(["compare", *arguments]) == 2
    assert message in capsys.readouterr().err


def test_variants_on_different_instances_are_refused():
    with pytest.raises(InputError, match="same instances"):
        pads_lab.compare({"algo": "sa", "suite": "smoke"}, "tabu")


def two_routes(folder, count, odd):
    """Files with two shipments. Pads 1 and 2 save a little more than 3 and 4, but far less in the file `odd`."""
    folder.mkdir()
    for number in range(count):
        first, second = (50, 8000) if number == odd else (2020 + number, 2000 + number)
        roads = f"1 2 {first}\n2 3 90000\n3 4 {second}"
        (folder / f"{number:02}.txt").write_text(f"4 3 4 2 2\n{roads}\n1 1\n2 1\n3 1\n4 1\n1 2\n3 4\n")
    return [pads_lab.Program(["echo", "2", *pads], name=name) for name, pads in (("A", "12"), ("B", "34"))]


@pytest.mark.parametrize(("count", "seeds"), [(40, 3), (70, 1)])
def test_one_file_that_outweighs_all_small_wins_is_never_overlooked(user, count, seeds):  # noqa: F811
    programs = two_routes(user / "files", count, odd=11)
    for seed in range(seeds):
        found = pads_lab.compare(*programs, suite="./files", seed=seed, max_runs=count + 26)
        assert found.verdict in ("worse", "undecided") and found.gain < 0
        assert found.runs["instance"].nunique() == count
    early = pads_lab.compare(*programs, suite="./files", max_runs=count - 20)
    assert early.verdict == "undecided" and f"on {count - 20} of the {count} instances" in early.scope


def test_only_the_scores_on_the_compared_instances_are_read(user, monkeypatch):  # noqa: F811
    pads_lab.run(algo="guess", **QUICK)
    best = pads_lab.run("algo=exact", *ON_THE_FARM)["score"][0]
    read = []
    monkeypatch.setattr(runs, "read_runs", lambda *given, **among: read.append(read_runs(*given, **among)) or read[-1])
    found = pads_lab.compare("guess", "guess(pads=0)", *ON_THE_FARM, max_runs=2)
    assert [table.shape for table in read] == [(5, 3)]
    assert set(runs.with_references(found.runs, user / "results")["best_known"]) == {best}


def test_the_words_own_up_when_wins_and_mean_disagree_and_tell_shown_from_leaning_families():
    found = estimate([-1, -1, 900] * 22)
    headline, _, *caveats = words.verdict(["a", "b"], found, 20, 64, None)
    assert [headline, *caveats] == [
        "a is better than b.",
        "a loses more often than it wins, but its wins are larger.",
        "A large loss for either that comes less than once in 22 pairs could still be unseen.",
    ]
    families = {"grid": estimate([90, 110] * 32), "tree": estimate([50, 70] * 31), "star": estimate([-900, -3])}
    assert words.family_verdict("a", families | {"towns": estimate([1, -1])}, 20) == [
        "By family, a is better on grid.",
        "a is ahead on tree, and behind on star, but each alone may be chance.",
    ]


def test_the_pairs_that_an_undecided_verdict_asks_for_do_settle_it():
    pattern = [300, -200, 150, -50]
    advice = words.verdict(["a", "b"], estimate(pattern * 16), 20, 64, pairs_to_settle(pattern * 16))[-1]
    pairs = int(advice.partition("max_runs=")[2].split()[0])
    assert estimate(pattern * (pairs // 4)).verdict == "better"
    assert estimate(pattern * (pairs // 8)).verdict == "undecided"
    assert pairs_to_settle([300, -300] * 32, margin=0) is None
