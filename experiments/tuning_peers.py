"""Does `tune` find settings as good as irace's and SMAC3's, with the same space, instances and number of runs?

Run it as `python -m pads_lab.experiments.tuning_peers --smac PYTHON`, with a Python that has `smac`, and with R's
`irace` installed. Each peer is a process that asks for runs on its standard output, and is told their costs.
"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import optuna

from pads_lab.experiments import print_header, print_row
from pads_lab.formats.contest import write_contest
from pads_lab.lab.build import algorithm_config, build_engine
from pads_lab.lab.config.compose import compose
from pads_lab.lab.features import features_of
from pads_lab.lab.planning.instances import instance_configs, load_instance
from pads_lab.lab.store import load_runs
from pads_lab.lab.tuning.guards import quiet_optuna
from pads_lab.lab.tuning.spaces.composing import compose_space
from pads_lab.lab.tuning.spaces.space import Params, Space
from pads_lab.lab.tuning.tuner import Tuner
from pads_lab.oracles.auto import AutoOracle
from pads_lab.oracles.distances import Distances
from pads_lab.search.limits import Limits

SMALL = ["suite.families=[lattice,star,dead_ends]", "suite.intersections=400"]
SPACES = {
    "numbers": ["algo=sa", "select=fixed", "accept.space.forbidden=null"],
    "conditional": [
        *("algo=sa", "accept.space.forbidden=null"),
        "+algo.space.accept={choices:[metropolis,threshold,late_acceptance,record_to_record,moving_average]}",
        "+algo.space.construct={choices:[randomised_greedy,greedy_drop,flips]}",
        "+algo.space.sites={choices:[learned,uniform]}",
        "+algo.space.penalty={choices:[augmented,adaptive,strict]}",
    ],
    # Flips are most of what there is to gain in the other two. Without them, many small effects are left.
    "small gains": ["algo=sa", "select=fixed", "accept.space.forbidden=null", "construct.flips=0.0"],
}
IRACE_LEAST = 504  # it refuses fewer runs for these spaces
# Both peers start from the default config, and have their own default settings. SMAC also gets the instances'
# features: only three, since version 2.4.1 fails as it reduces more to their principal components.
SMAC_FEATURES = ("pad_share", "cost_spread", "pair_dependence")
IRACE = """
given <- commandArgs(TRUE); input <- file("stdin", "r"); parameters <- irace::readParameters("space.txt")
say <- function(...) { cat("\\n@", ..., "\\n"); flush(stdout()) }
words <- function(values) paste(unlist(lapply(values[parameters$names], as.character)))
run <- function(experiment, scenario) {
  say(experiment$instance, experiment$seed, words(experiment$configuration))
  list(cost = as.numeric(readLines(input, 1)))
}
best <- irace::irace(irace::defaultScenario(list(
  targetRunner = run, instances = 1:as.integer(given[1]) - 1, maxExperiments = as.integer(given[2]),
  seed = as.integer(given[3]), configurationsFile = "default.txt", logFile = "")), parameters)
say("best", 0, words(best[1, ]))
"""
SMAC = """
import json, os, sys, ConfigSpace as cs, smac
os.environ["LOKY_MAX_CPU_COUNT"] = "1"
instances, runs, seed = map(int, sys.argv[1:])
space, listed = cs.ConfigurationSpace(seed=seed), json.load(open("space.json"))
for name, kind, values, log, default, when in listed:
    keys = {"default": default} | ({} if kind == "c" else {"log": log})
    space.add({"c": cs.Categorical, "i": cs.Integer, "r": cs.Float}[kind](name, values, **keys))
    if when:
        space.add(cs.EqualsCondition(space[name], space[when[0]], when[1]))
def say(config, *words):
    print("@", *words, *(dict(config).get(own[0], "NA") for own in listed), flush=True)
def run(config, instance, seed):
    say(config, instance, seed)
    return float(input())
features = dict(zip(map(str, range(instances)), json.load(open("features.json"))))
keys = {"instances": list(features), "instance_features": features, "use_default_config": True}
scenario = smac.Scenario(space, n_trials=runs, seed=seed, **keys)
best = smac.AlgorithmConfigurationFacade(scenario, run, logging_level=40).optimize()
say(best, "best", 0)
"""


class Problem:
    """A space, with the runs that every tuner's choices are judged by."""

    def __init__(self, keys: list[str], train: list[Distances], work: float) -> None:
        self.keys, self.space, self.train, self.work = keys, compose_space(keys), train, work
        self._usual = [self.score({}, distances, 0) for distances in train]

    def score(self, params: Params, distances: Distances, seed: int) -> float:
        engine = build_engine(algorithm_config(self.space.config(params)))
        return engine.run(distances, Limits(work=self.work), seed).solution.score

    def cost(self, params: Params, instance: int, seed: int) -> float:
        """In points below the default, so that a peer's model need not learn each instance's level."""
        return self._usual[instance] - self.score(params, self.train[instance], seed)


def ours(problem: Problem, folder: Path, trials: int, seed: int) -> tuple[Params, int]:
    """The winner, and the number of runs on the training instances that all stages together have made."""
    with tempfile.TemporaryDirectory() as results:
        keys = [f"suite={folder}", f"work={problem.work}", f"trials={trials}", f"seed={seed}", f"results={results}"]
        tuner = Tuner([*problem.keys, *keys, "storage=memory", "test_suite=smoke"])
        with tuner.running(lambda *_: None, lambda _: None):
            record = tuner.study(tuner.name).record()
        tested = load_runs(results)["instance_digest"].isin([row["instance_digest"] for row in record["test"]])
        return record["params"], int((~tested).sum())


def random_search(problem: Problem, runs: int, seed: int) -> Params:
    """The default and random configs, each with one run on every instance."""
    study, places = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed)), range(len(problem.train))
    points = [{}, *(problem.space.suggest(study.ask()) for _ in range(runs // len(places) - 1))]
    return min(points, key=lambda params: sum(problem.cost(params, at, seed) for at in places))


def peer(command: Sequence[str], problem: Problem, runs: int, seed: int) -> Params:
    parameters = list(problem.space.parameters.values())
    with tempfile.TemporaryDirectory() as folder:
        _describe(problem.space, Path(folder))
        features = [[own[name] for name in SMAC_FEATURES] for own in map(features_of, problem.train)]
        Path(folder, "features.json").write_text(json.dumps(features))
        words = [*command, *map(str, (len(problem.train), runs, seed))]
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen(words, cwd=folder, **pipes) as process:
            for line in (line for line in process.stdout or () if line.startswith("@ ")):
                _, instance, own_seed, *values = line.split()
                params = {
                    one.name: value if one.choices else round(float(value)) if one.is_whole else float(value)
                    for one, value in zip(parameters, values, strict=True)
                    if value != "NA"
                }
                if instance == "best":
                    return params
                print(problem.cost(params, int(instance), int(own_seed)), file=process.stdin, flush=True)
    raise SystemExit(f"{command[0]} ended without a winner")


def _describe(space: Space, folder: Path) -> None:
    """In both peers' terms. A parameter such as `accept[threshold].start` applies under that choice."""
    names, listed, lines = {name: f"p{at}" for at, name in enumerate(space.parameters)}, [], []
    for name, one in space.parameters.items():
        role, _, option = name.partition("]")[0].partition("[")
        kind, when = "c" if one.choices else "i" if one.is_whole else "r", option and [names[role], option]
        values = one.labels or [one.low, one.high]
        listed.append([names[name], kind, values, one.log, one.default, when])
        condition = f'| {when[0]} == "{option}"' if when else ""
        lines.append(f'{names[name]} "" {kind}{",log" * one.log} ({",".join(map(str, values))}) {condition}\n')
    default = " ".join(str(space.defaults.get(name, "NA")) for name in names)
    (folder / "space.json").write_text(json.dumps(listed))
    (folder / "space.txt").write_text("".join(lines))
    (folder / "default.txt").write_text(f"{' '.join(names.values())}\n{default}\n")
    (folder / "irace.R").write_text(IRACE)
    (folder / "peer.py").write_text(SMAC)


def _measured(*keys: str) -> list[Distances]:
    return [AutoOracle()(load_instance(config)) for config in instance_configs(compose([*keys, *SMALL]))]


@quiet_optuna()
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--smac", required=True, metavar="PYTHON")
    parser.add_argument("--work", type=float, default=0.005, help="of one run")
    parser.add_argument("--trials", type=int, default=28, help="of `tune`; the others get as many runs as it makes")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    train = _measured("suite=hard_train")
    test = [own for seed in range(5) for own in _measured("suite=hard_test", f"suite.seed={seed}")]
    print_header("space", "repeat", "runs of tune / the others", "tune", "irace", "SMAC3", "random search")
    with tempfile.TemporaryDirectory() as folder:
        for at, distances in enumerate(train):
            Path(folder, f"{at:02}.txt").write_text(write_contest(distances.instance))
        for name, keys in SPACES.items():
            problem, gains = Problem(keys, train, options.work), []
            usual = np.mean([problem.score({}, distances, at) for at, distances in enumerate(test)])
            for repeat in range(1, options.repeats + 1):
                winner, made = ours(problem, Path(folder), options.trials, seed := 100 * repeat)
                runs = max(made, IRACE_LEAST)
                commands = (["Rscript", "irace.R"], [options.smac, "-Wignore", "peer.py"])
                winners = [winner, *(peer(one, problem, runs, seed) for one in commands)]
                winners.append(random_search(problem, runs, seed))
                scores = [[problem.score(one, own, at) for at, own in enumerate(test)] for one in winners]
                gains.append(np.mean(scores, axis=1) - usual)
                print_row(name, repeat, f"{made} / {runs}", *(f"{gain:+,.0f}" for gain in gains[-1]))
            print_row(name, "mean", "", *(f"{gain:+,.0f}" for gain in np.mean(gains, axis=0)))


if __name__ == "__main__":
    main()
