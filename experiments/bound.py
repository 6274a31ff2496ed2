"""The proven gap, in points, after a moment of the relaxation, at its limit, and after branching.

Run it as `python -m pads_lab.experiments.bound [--search S] [--prove S] [KEY=VALUE ...]`, such as `suite=small`.
"""

import argparse

from pads_lab.bounds.prove import prove
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.lab.build import algorithm_config, build_engine, build_oracle
from pads_lab.lab.config.compose import compose
from pads_lab.lab.planning.instances import instance_configs, load_instance
from pads_lab.native.clock import search_time
from pads_lab.problem.solution import score_of
from pads_lab.search.limits import Limits

MOMENT = 0.3  # seconds, set-up included
CONVERGED = 400  # further rounds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--search", type=float, default=0.5, help="seconds to find the first answer")
    parser.add_argument("--prove", type=float, default=2.0, help="seconds for the relaxation and branching")
    parser.add_argument("overrides", nargs="*")
    options = parser.parse_args()
    chosen = any(override.lstrip("+").startswith(("suite=", "instance=")) for override in options.overrides)
    cfg = compose(options.overrides if chosen else ["suite=contest", *options.overrides])
    engine, oracle = build_engine(algorithm_config(cfg)), build_oracle(algorithm_config(cfg))
    print(f"| instance | pads | score | gap at {MOMENT} s | converged | after {options.prove:g} s | nodes |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for config in instance_configs(cfg):
        distances = oracle(load_instance(config), 1)
        answer = engine.run(distances, Limits(options.search)).solution
        sites = distances.sites_of(answer.sites)
        started = search_time()
        relaxation = Relaxation(distances, sites)
        relaxation.improve(seconds=started + MOMENT - search_time())
        bounds = [relaxation.bound()]
        relaxation.improve(rounds=CONVERGED)
        proof = prove(distances, sites, options.prove)
        bounds += [relaxation.bound(), proof.objective_bound]
        score = score_of(proof.objective, distances.baseline)
        gaps = " | ".join(str(score_of(bound, distances.baseline) - score) for bound in bounds)
        print(f"| {distances.instance.name} | {len(proof.sites)} | {score} | {gaps} | {proof.nodes} |", flush=True)


if __name__ == "__main__":
    main()
