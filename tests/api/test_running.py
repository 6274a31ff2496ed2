"""`run` from Python: the same runs as on the command line, and objects wherever an option can stand."""

import signal
import subprocess
import sys
import textwrap

import nbformat
import pytest
from nbclient import NotebookClient

import pads_lab
from pads_lab.cli.main import main
from tests.sweeps import GUESS, finish, runs, start, stuck_worker, wait_until

RULE = """
from dataclasses import dataclass
import pads_lab

@dataclass
class Slack:
    share: float = 0.01

    def limit(self, state):
        return state.current + self.share * state.scale

towns = pads_lab.generate("towns", seed=1, intersections=150, pads=6)
"""
RUN = """
rules = [Slack(), Slack(0.02), "threshold"]
runs = pads_lab.run(algo="sa", accept=rules, instance=towns, seeds=2, iterations=300, workers=2)
assert set(runs["status"]) == {"ok"} and runs["run_id"].nunique() == 6, runs["error"].tolist()
assert set(runs["algo"]) == {f"sa(accept={name})" for name in ("Slack(share=0.01)", "Slack(share=0.02)", "threshold")}
assert runs["score"][0] == pads_lab.solve(towns, "sa", accept=Slack(), iterations=300).score
"""


def script(user, text, *arguments):
    (user / "script.py").write_text(text)
    done = subprocess.run([sys.executable, "script.py", *arguments], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done


def test_python_and_the_command_line_make_the_same_runs(user):
    keys = {"algo": ["sa", "tabu"], "instance": "grid", "seeds": 2, "iterations": 200, "instance.intersections": 300}
    frame = pads_lab.run(**keys, results="python")
    assert main(["-m", "algo=sa,tabu", *(f"{key}={value}" for key, value in keys.items() if key != "algo")]) == 0
    typed = runs(user)
    assert len(frame) == 4
    for column in ("score", "algo", "command", "instance"):
        assert dict(zip(frame["run_id"], frame[column], strict=True)) == dict(
            zip(typed["run_id"], typed[column], strict=True)
        )
    grid = pads_lab.generate("grid", intersections=300)
    again = pads_lab.run(algo=["sa", "tabu"], instance=grid, seeds=2, iterations=200)
    assert list(again["run_id"]) == list(frame["run_id"])
    assert pads_lab.solve(grid, "sa", iterations=200).score == frame["score"][0]


def test_a_failed_run_is_a_row_and_a_warning_and_bad_input_an_exception(user):
    with pytest.warns(UserWarning, match="failed 1 time.*out of luck") as caught:
        frame = pads_lab.run(*GUESS, "algo.fault=error", seeds=2)
    assert list(frame["status"]) == ["ok", "failed"] and caught[0].filename == __file__
    with pytest.raises(pads_lab.InputError, match="Did you mean seed"):
        pads_lab.run(seedz=2)
    with pytest.raises(pads_lab.InputError, match="not a class"):
        pads_lab.run(accept=dict)


def test_a_script_needs_no_guard_and_its_comments_make_no_new_variant(user):
    assert script(user, f"print('begun'){RULE}{RUN}").stdout == "begun\n"
    assert "6 already finished" in script(user, RULE.replace("state):", 'state):\n        "Why."  # so') + RUN).stderr


def test_a_notebook_runs_its_own_classes_and_shows_its_results(user):
    cells = [RULE, RUN, "solution = pads_lab.solve(towns, iterations=50)\nsolution", "pads_lab.plot(towns, solution)"]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    NotebookClient(notebook, timeout=300, kernel_name="python3").execute()
    _, progress, solution, figure = ([output.get("data", {}) for output in cell.outputs] for cell in notebook.cells)
    assert any('<progress value="6" max="6">' in data.get("text/html", "") for data in progress)
    assert "score" in solution[-1]["text/html"] and "image/png" in figure[-1]


def test_a_caller_that_is_a_hydra_app_is_not_disturbed(user):
    (user / "app").mkdir()
    (user / "app/config.yaml").write_text("colour: red\nwhere: ${hydra:job.name}")
    app = """
        import hydra, pads_lab
        from hydra.core.hydra_config import HydraConfig

        @hydra.main(version_base=None, config_path="app", config_name="config")
        def app(cfg):
            before = HydraConfig.get()
            assert len(pads_lab.run(algo="sa", instance="farm.txt", iterations=5)) == 1
            pads_lab.solve(pads_lab.generate("grid", intersections=30), iterations=5)
            assert HydraConfig.get() is before
            print(cfg.colour, cfg.where, hydra.compose("config").colour)

        app()
    """
    output = script(user, textwrap.dedent(app), "-m", "colour=green,blue").stdout
    assert "green script red" in output and "blue script red" in output


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
def test_sigterm_ends_a_sweep_as_ctrl_c_does(user, how):
    heed = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    sweep = start(user, *GUESS, "seeds=3", "algo.fault=hang", **heed)
    stuck_worker(user)
    wait_until((user / "results/runs/000000.parquet").exists)
    sweep.send_signal(how)
    *_, progress, kept, last = finish(sweep, 128 + how).splitlines()
    assert progress.startswith("1/3 runs") and "finished runs are kept" in kept and last == "pads-lab: interrupted"
    assert list(runs(user)["status"]) == ["ok"]
