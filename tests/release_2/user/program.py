"""Uses all of release 2's Python API. It prints only what depends on no packaged algorithm's settings."""

import sys

import networkx
import numpy as np
import ours
import pandas as pd

import pads_lab
from pads_lab.lab.store import load_instances, load_operators, load_runs, load_traces

# Instances
made = pads_lab.generate("ladder", "instance.rung=40", seed=3, demand="across", costs="rising", config_dir="conf")
pads_lab.write(made, "ladder.txt", shipments=None, seed=0, notify=print)
ladder = pads_lab.read("ladder.txt", None, None)
print(made.digest, ladder.digest, pads_lab.generate("towns", intersections=200, seed=1).digest)
print({name: round(value, 4) for name, value in pads_lab.features(ladder).items()})

roads = pd.DataFrame({"from": ["barn", "well", "mill"], "to": ["well", "mill", "field"], "km": [4, 9.5, 2]})
sites = pd.DataFrame({"intersection": ["barn", "well", "mill"], "cost": [30, 20, 20]})
shipments = pd.DataFrame({"from": ["barn"], "to": ["field"], "count": [12]})
farm = pads_lab.from_tables(roads, sites, shipments, 50, lambda _note: None, length="km")
graph = networkx.from_pandas_edgelist(roads, "from", "to", "km")
print(farm.digest, pads_lab.from_graph(graph, sites, shipments, 50, lambda _note: None, length="km").digest)

# Answers
best = pads_lab.bound(farm, time_limit=60)
print(best.sites, best.objective, best.score, best.score_bound, best.objective_bound, best.optimal)
print(pads_lab.to_tables(farm, best).pads.to_csv(), [path.name for path in pads_lab.write_tables(farm, best, "out")])
pads_lab.plot(farm, best, oracle="slow", threads=1).savefig("out/farm.png")

points = np.random.RandomState(0).randint(0, 1000, (30, 2))
medians = pads_lab.from_points(points, 4, "down", "manhattan")
print(medians.digest, pads_lab.solve(medians, ours.Guess(4), iterations=50).sites)
print(pads_lab.solve(points, "exact", medians=3, rounding="nearest", time_limit=60).objective)

roles = {"construct": ours.Busiest(), "accept": ours.Level(0.1), "select": ours.Mostly(), "sites": ours.Stride()}
roles |= {"operators": {"trip": ours.Trip(2)}, "oracle": ours.Slow()}
contestant = pads_lab.Program([sys.executable, "contestant.py", "{step}", "{seed}", "{iterations}"], {"step": 5})
for algo, keys in (
    ("own", {}),
    ("own", {"accept": {"height": 0.2}, "operators.trip.span": 2, "patience": 100}),
    ("own", roles),
    ("relay", {}),
    (ours.Relay(30), roles),
    (ours.Refill(), {}),
    (ours.Guess(5), {}),
    (contestant, {}),
):
    bests = []
    solution = pads_lab.solve(ladder, algo, iterations=300, seed=1, on_best=bests.append, **keys)
    assert solution.trace["score"].iloc[-1] == solution.score == pads_lab.evaluate(ladder, solution.sites).score
    print(solution.sites, solution.cost, solution.score)
mixed = pads_lab.solve(ladder, "sa", "accept=level", operators=["swap", ours.Trip()], iterations=300, threads=2)
print(mixed.cost <= ladder.budget, mixed.score > 0, bool(pads_lab.verify(ours.Level(), iterations=50).passed))

# Experiments
keys = {"iterations": 20, "results": "fresh"}
runs = pads_lab.run(algo=[ours.Guess(5), "guess", contestant], instance=[ladder, made], seeds=2, **keys)
print(sorted(map(int, runs["score"])), set(runs["status"]), set(runs["limit"]))
board = pads_lab.leaderboard("fresh", export=["csv", "json"], labels={"guess": "three"})
print(board.table["mean_score"].round().tolist(), board.scores.shape, "pairs" in board.tables)
shown = pads_lab.show(runs[runs["algo"] == "guess"].iloc[0], picture=False)
print(shown.row["score"], shown.config["algo"]["pads"], shown.error, len(shown.operators))
forgotten = pads_lab.forget(algo="guess", seed=1, results="fresh")
print(len(forgotten.runs), pads_lab.merge("fresh", results="pool").added)
print(len(pads_lab.forget(undo=True, batch=forgotten.batch, results="fresh").runs))
print([len(load("fresh")) for load in (load_runs, load_traces, load_operators, load_instances)])

duel = pads_lab.compare(ours.Guess(6), "guess(algo.pads=2)", suite="ladders", min_runs=6, max_runs=6, **keys)
print(duel.pairs, duel.wins, duel.ties, duel.losses, round(duel.gain), duel.low <= duel.gain <= duel.high)
tuned = pads_lab.tune("guess", space={"algo.pads": {"low": 3, "high": 6}}, instance="ladder", trials=3, **keys)
print(tuned.name, list(tuned.settings), len(tuned.study.trials), len(tuned.trials), tuned.config.name)
hunted = pads_lab.hunt("guess", ours.Guess(6), families=["ladder"], trials=2, seeds=1, name="weak", **keys)
print(hunted.suite, len(hunted.study.trials), hunted.loss > 0)

for mistake in (
    lambda: pads_lab.evaluate(farm, [1, 2, 3]),
    lambda: pads_lab.solve(ladder, "own", iterations=1, **{"operators.trip.span": 0}),
    lambda: pads_lab.solve(ladder, ours.Guess(1000), iterations=1),
):
    try:
        mistake()
    except pads_lab.PadsError as error:
        print(type(error).__name__)
