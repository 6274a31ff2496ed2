"""Programs in the runner: their identity, the clocks, the executors, and being stopped."""

import dataclasses
import os
import shutil
import signal

import pytest

import pads_lab
from pads_lab import InputError, Program
from pads_lab.lab.build import algorithm_config
from pads_lab.lab.config.compose import compose
from pads_lab.lab.planning.code import code_of
from pads_lab.lab.runner import Runner
from pads_lab.lab.spec import RunLimits, Spec
from pads_lab.lab.store.store import load_traces
from tests.sweeps import finish, start, wait_until

FARM = {"path": "farm.txt", "budget": None}
ORACLE = {"_target_": "pads_lab.oracles.auto.AutoOracle"}


def plan(runner, algorithm, seed, limits=None, **labels):
    return runner.plan(Spec(algorithm, RunLimits.of(limits or {"time_limit": 1}), seed), FARM, **labels)


def config(*command, **options):
    return {"algo": Program(command, **options).as_config(), "oracle": ORACLE}


def answering(*sites):
    return f"#!/bin/sh\necho {len(sites)} {' '.join(map(str, sites))}\n"


def test_the_identity_covers_the_executable_and_each_file(desk):
    (desk.folder / "lib/__pycache__").mkdir(parents=True)
    counted = ["mine", "a word", "option.cfg", "setting.cfg", "lib/helper.py", "extra.h"]
    others = ["run.log", "unnamed.txt", "lib/__pycache__/helper.pyc"]
    for name in counted + others:
        desk.write(name, "one")
    words = "./mine", "a word", "--config=option.cfg", "-s{table}", "--log=run.log", "/dev/stdout", "{instance}"
    algorithm = config(*words, settings={"table": "setting.cfg"}, files=["lib", "*.h"], outputs=["run.log"])
    first = code_of(algorithm).digest
    for name in counted + others:
        desk.write(name, "two")
        assert (code_of(algorithm).digest != first) == (name in counted), name
        desk.write(name, "one")
    assert code_of(algorithm).digest == first
    with pytest.raises(InputError, match=r"there is no file \*\.hpp"):
        code_of(config("./mine", files=["*.hpp"]))


def test_a_rebuilt_program_is_a_new_variant_and_planned_runs_keep_the_old_one(desk):
    desk.write("mine", answering(1, 2))
    desk.write("table", "one")
    cfg, said = compose([]), []
    with Runner(cfg, said.append) as runner, Runner(compose(["clock=process"])) as later:
        old = [plan(runner, config("./mine"), seed, name="mine") for seed in range(2)]
        declaring = plan(runner, config("./mine", files=["table"]), 0)
        rows = [runner.run(old[0])]
        desk.write("mine", answering(3))
        rows += [runner.run(old[1]), runner.run(plan(later, config("./mine"), 0, name="mine"))]
        assert [row["sites"] for row in rows] == [[1, 2], [1, 2], [3]]
        assert [row["algo"] for row in rows] == ["mine", "mine", f"mine@{rows[2]['variant'][:6]}"]
        assert all(row["clock"] == "process" and row["peak_mb"] < 30 for row in rows)
        assert sum("./mine has changed" in notice for notice in said) == 1

        desk.write("table", "two")
        assert "table is not the file that the run was planned with" in runner.run(declaring)["error"]

        failed = runner.run(plan(runner, config(desk.program, "status"), 0))
        assert (failed["status"], failed["score"]) == ("failed", None) and failed["seconds"] > 0
        assert failed["error"].endswith("last words")


def test_a_program_and_its_files_travel_to_dask_workers_that_lack_them(desk):
    pytest.importorskip("distributed")
    (desk.folder / "my tools").mkdir()
    desk.write("my tools/mine", '#!/bin/sh\ncat "my tools/count" "${1#--sites=}"\n')
    desk.write("my tools/count", "2\n")
    desk.write("my tools/sites", "1 2\n")
    algorithm = config("my tools/mine", f"--sites={desk.folder}/my tools/sites", files=["my tools/count"])
    with Runner(compose(["executor=dask"])) as runner:
        spec = plan(runner, algorithm, 0)
        shutil.rmtree("my tools")
        row = runner.run(spec)
    assert (row["error"], row["sites"]) == (None, [1, 2])


def test_a_plug_in_declares_files(user):
    (user / "weights.csv").write_text("1")
    cfg = compose(["algo=guess", "+algo.files=[weights.csv]"])
    with Runner(cfg) as runner, Runner(cfg) as later:
        old = plan(runner, algorithm_config(cfg), 0, {"iterations": 1})
        (user / "weights.csv").write_text("2")
        new = plan(later, algorithm_config(cfg), 0, {"iterations": 1})
        assert new.run_id != old.run_id and runner.run(new)["error"] is None
        assert "weights.csv is not the file" in runner.run(old)["error"]


def test_the_process_clock_charges_a_new_worker_and_changes_no_answer(user):
    keys = {"algo": "sa", "instance": "farm.txt", "iterations": 50, "enumerate": False}
    search, whole = (pads_lab.run(clock=clock, **keys).iloc[0] for clock in ("search", "process"))
    assert (search["clock"], whole["clock"]) == ("search", "process") and search["run_id"] != whole["run_id"]
    assert list(search["sites"]) == list(whole["sites"])
    assert whole["seconds"] > whole["setup_seconds"] and whole["cpu_seconds"] > search["cpu_seconds"] + 0.1
    trace = load_traces("results").query("run_id == @whole.run_id")["seconds"]
    assert trace.min() > 0.1 and trace.max() <= whole["seconds"]


def test_bad_input_stops_a_sweep_before_its_first_run(desk):
    farm = pads_lab.read("farm.txt")
    flat = dataclasses.replace(farm, lengths=farm.lengths // 5)
    with pytest.raises(InputError, match="cannot hold farm exactly"):
        pads_lab.run(algo=["sa", Program([desk.program, "well"])], instance=flat)
    with pytest.raises(InputError, match=r"there is no program \./gone"):
        pads_lab.run(algo=["sa", Program(["./gone"])], instance=farm)
    assert not os.path.exists("results")


@pytest.mark.parametrize(
    ("verb", "number", "status"), [((), signal.SIGINT, 130), ((), signal.SIGKILL, -9), (("solve",), signal.SIGINT, 0)]
)
def test_no_process_or_file_outlives_the_lab(desk, verb, number, status):
    (desk.folder / "conf/algo").mkdir(parents=True)
    (desk.folder / "conf/algo/mine.yaml").write_text(
        "# @package _global_\nalgo:\n  name: mine\n  _target_: pads_lab.Program\n"
        f"""  command: ['{desk.program}', "{{how}}", "{{instance}}"]\n  settings: {{how: hang}}\n"""
    )
    where = "farm.txt" if verb else "instance=farm.txt"
    lab = start(desk.folder, *verb, where, "+algo=mine", "time_limit=200", start_new_session=True)
    wait_until(lambda: len(desk.notes("pids")) == 3 or lab.poll() is not None)
    os.killpg(lab.pid, number)
    finish(lab, status)
    wait_until(lambda: not desk.survivors() and not os.path.exists(desk.notes("seen")[0]["words"][0]))
