"""Which runs a command line means, and what they are called. Nothing is run."""

import shlex

import pytest

import pads_lab
from pads_lab.api.keys import as_overrides
from pads_lab.cli.arguments import take_config_dirs
from pads_lab.errors import InputError
from pads_lab.lab.config.folders import PACKAGED
from pads_lab.lab.config.sweep import Sweep
from pads_lab.lab.experiment import planned
from pads_lab.lab.runner import Runner
from pads_lab.lab.settings import solve_settings
from pads_lab.search.engines.methods import Polish
from pads_lab.search.operators.swap import Swap


@pytest.fixture(autouse=True)
def no_workers(user, monkeypatch):
    monkeypatch.setattr(Runner, "prepare", lambda _self: None)


def plan(*overrides, multirun=True):
    overrides, folders = take_config_dirs(["instance=farm.txt", *overrides])
    with planned(Sweep(overrides, folders), multirun) as made:
        return made.runs()


def run_id(*overrides):
    return plan("algo=guess", *overrides)[0].run_id


def options(group):
    return {file.stem for file in (PACKAGED / group).glob("*.yaml")}


@pytest.mark.parametrize(
    ("overrides", "name"),
    [
        (["+algo=sa", "accept=metropolis", "time_limit=7", "threads=2"], "sa"),
        (["algo=sa", "accept=late_acceptance", "iterations=9"], "sa(accept=late_acceptance)"),
        (["algo=sa", "accept.start=0.125", "algo.reward=0.25"], "sa(reward=0.25,accept.start=0.125)"),
        (
            ["algo=sa", "operators=[close,swap]", "operators.swap.weight=7"],
            "sa(operators=[close,swap],operators.swap.weight=7)",
        ),
        (["algo=sa", "~operators.swap", "oracle=scipy"], "sa(oracle=scipy,~operators.swap)"),
        (
            ["methods=[walk,tabu]", "methods.tabu.algo.tenure=5"],
            "default(methods=[walk,tabu],methods.tabu.algo.tenure=5)",
        ),
        (["algo=guess", "+algo.extra={a:[1,'b c']}"], "guess(extra={a:[1,'b c']})"),
        (["algo=guess", "algo.pads=${iterations}", "iterations=4"], "guess(pads=${iterations})"),
        (["algo=guess", "algo.pads=1", "name=<b>it's, mine"], "<b>it's, mine"),
    ],
)
def test_a_name_says_what_differs_and_the_command_gives_the_same_run(overrides, name):
    (spec,) = plan(*overrides)
    (again,) = plan(*shlex.split(spec.command)[1:], multirun=False)
    assert (spec.name, again.name, again.run_id) == (name, name, spec.run_id)


def test_the_run_id_follows_what_decides_a_run_and_nothing_else(user):
    same = [(), ("time_limit=1.0",), ("algo.pads=3",), ("workers=2", "timeout=5", "results=elsewhere")]
    assert len({run_id(*overrides) for overrides in same}) == 1
    changes = ["seed=0", "seed=1", "time_limit=2", "iterations=1", "patience=5", "threads=2", "algo.pads=2", "budget=8"]
    assert len({run_id(change) for change in changes}) == len(changes)


@pytest.mark.parametrize("file", ["guess.py", "guess_helpers/picking.py", "farm.txt"])
def test_an_edited_file_makes_a_new_run(user, file):
    before, text = run_id(), (user / file).read_text()
    (user / file).write_text(text.replace("1 2 4", "1 2 3").replace("rng", "rnd").replace("luck", "duck"))
    assert run_id() != before
    (user / file).write_text(text)
    (user / "unrelated.py").write_text("x = 1")
    assert run_id() == before


@pytest.mark.parametrize(
    ("role", "given", "setting", "expected"),
    [
        ("operators", [Swap(2.0), "swap", Swap(3.0)], "weight", {"swap_2": 2, "swap": 1, "swap_3": 3}),
        ("methods", [Polish(heat=0.5), Polish(heat=0.7)], "heat", {"polish": 0.5, "polish_2": 0.7}),
        ("methods", ["default", Polish(heat=0.5)], "heat", {"polish": 0.15, "polish_2": 0.5}),
    ],
)
def test_components_of_one_name_all_take_part_with_their_own_settings(role, given, setting, expected):
    (run,) = plan(*as_overrides((), {role: given}))
    engine = run.spec.build()
    built = engine.methods if role == "methods" else engine.operators
    assert {name: getattr(built[name], setting) for name in expected} == expected


def test_a_file_that_is_edited_at_once_is_read_again(user):
    for pads in (1, 2):
        (user / "conf/algo/few.yaml").write_text(f"_target_: guess.Guess\npads: {pads}")
        assert plan("algo=few")[0].spec.algorithm["algo"]["pads"] == pads


def test_a_given_answer_counts_by_its_content(user):
    ids = set()
    for answer in ("1\n1\n", "1\n2\n"):
        (user / "answer.txt").write_text(answer)
        ids.add(plan("algo=sa", "construct=given", "construct.answer=answer.txt")[0].run_id)
    assert len(ids) == 2


def test_the_code_of_a_run_is_what_its_components_import():
    modules = plan("algo=sa")[0].variant.code.modules
    assert {"pads_lab.search.accept.metropolis", "pads_lab.search.state", "pads_lab.problem.solution"} <= set(modules)
    assert not [name for name in modules if name.startswith(("pads_lab.cli", "pads_lab.report", "numpy"))]
    assert "pads_lab.search.accept.late_acceptance" not in modules


def test_a_sweep_is_the_product_of_its_values_without_repeats():
    specs = plan("algo=guess", "algo.pads=1,2,2", "seed=range(3)", "seeds=2")
    planned_runs = sorted((spec.variant.config["algo"]["pads"], spec.seed) for spec in specs)
    assert planned_runs == [(pads, seed) for pads in (1, 2) for seed in range(4)]


def test_the_command_line_narrows_an_experiment():
    specs = plan("experiment=mine", multirun=False)
    assert {(spec.name, spec.limits.iterations, spec.seed, spec.experiment) for spec in specs} == {
        (name, iterations, seed, "mine") for name in ("guess", "two") for iterations in (5, 6) for seed in (0, 1)
    }
    assert len(plan("+experiment=mine", "iterations=9", "seeds=1", multirun=False)) == 2


def test_the_packaged_experiments_cover_what_they_promise():
    planned = {name: plan(f"experiment={name}") for name in options("experiment")}
    names = {name: {spec.name for spec in specs} for name, specs in planned.items()}
    assert names["classics"] == options("algo") | {"guess"}
    assert names["criteria"] == {"sa"} | {f"sa(accept={name})" for name in options("accept") - {"metropolis"}}
    assert names["ablation"] >= {f"default(~methods.{name})" for name in solve_settings([])["methods"]}


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("seed=1,2", "add -m"),
        ("seed=-1", "seed must be"),
        ("seed=9223372036854775808", "seed must be"),
        ("seeds=0", "seeds must be"),
        ("seeds=999999999999", "split the sweep"),
        ("workers=0", "workers must be"),
        ("timeout=soon", "timeout must be"),
        ("sead=1", "Did you mean seed"),
        ("seed=(", "cannot read seed"),
        ("variants=[1]", "list of lists"),
    ],
)
def test_bad_input_is_explained(override, message):
    with pytest.raises(InputError, match=message):
        plan("algo=guess", override, multirun=False)


@pytest.mark.parametrize(
    "overrides",
    [
        ["seed=range(0,1000000000)"],
        ["seed=range(1100)", "algo.pads=range(1100)"],
        ["seed=range(200000)", "algo=guess,sa", "seeds=3"],
        ["seed=range(200000)", "experiment=mine"],
    ],
)
def test_a_sweep_is_counted_before_it_is_built(monkeypatch, overrides):
    monkeypatch.setattr(Runner, "plan", None)
    with pytest.raises(InputError, match="split the sweep"):
        plan("algo=guess", *overrides)
    with pytest.raises(InputError, match="split the sweep"):
        pads_lab.run(seed=range(10**12))


def test_more_workers_than_memory_holds_are_refused(monkeypatch):
    monkeypatch.setattr("pads_lab.lab.runner.available_bytes", lambda: 1 << 30)
    with pytest.raises(InputError, match=r"500 workers need over .* memory for 8"):
        pads_lab.run(algo="guess", instance="farm.txt", seeds=600, workers=500)


def test_programs_keep_their_names_and_their_words_as_typed(user):
    for name in ("fast.sh", "slow.sh"):
        (user / name).touch(0o755)
    programs = [pads_lab.Program([f"./{name}"]) for name in ("fast.sh", "slow.sh")]
    assert [run.name for run in plan(*as_overrides((), {"algo": programs}, sweeps=True))] == ["fast.sh", "slow.sh"]

    words = ["./fast.sh", "1e6", "0110", "1.50", "0x1F", "1_000", "12:30", "no", "null", "7"]
    text = f"_target_: pads_lab.Program\ncommand: [{', '.join(words)}, '{{mask}}{{heat}}']\n"
    (user / "conf/algo/words.yaml").write_text(text + "settings: {mask: 0110, heat: 0.50}")
    program = plan("algo=words")[0].spec.algorithm["algo"]
    assert ([str(word) for word in program["command"][:-1]], program["settings"]) == (
        words,
        {"mask": "0110", "heat": 0.5},
    )
    typed = plan("algo=./slow.sh", "algo.command=[./slow.sh,1e6, 1.50,'a,1,b',1_000]")[0].spec.algorithm["algo"]
    assert typed["command"] == ["./slow.sh", "1e6", "1.50", "a,1,b", "1_000"]


def test_a_user_s_own_group_with_a_newer_key_s_name_keeps_its_meaning(user):
    (user / "conf/log").mkdir()
    (user / "conf/log/warm.yaml").write_text("heat: 0.25")
    with pytest.warns(UserWarning, match="rename it to use the lab's log="):
        (run,) = plan("algo=sa", "+log=warm", "accept.start=${log.heat}")
    assert run.spec.algorithm["accept"]["start"] == 0.25
    with pytest.raises(InputError, match="conf/log is a group of your own"):
        plan("algo=sa", "log=true")


@pytest.mark.parametrize("key", ["work", "penalty", "toll", "log"])
def test_a_user_s_own_key_with_a_newer_key_s_name_keeps_its_meaning(user, key):
    text = f"# @package _global_\ndefaults: [sa, _self_]\n{key}: 0.125\naccept:\n  start: ${{{key}}}"
    (user / "conf/algo/older.yaml").write_text(text)
    for typed, start in (([], 0.125), ([f"{key}=0.25"], 0.25)):
        with pytest.warns(UserWarning, match=f"rename it to use the lab's {key}="):
            (run,) = plan("algo=older", "time_limit=2", *typed)
        assert (run.spec.algorithm["accept"]["start"], str(run.limits)) == (start, "2 s")
