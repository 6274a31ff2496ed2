"""Uses the Python API of release 1, and prints what it finds."""

import pandas as pd
from theirs import Cooling, Rescue

import pads_lab
from pads_lab.api import evaluate

roads = pd.DataFrame({"from": ["barn", "well", "mill"], "to": ["well", "mill", "field"], "length": [4, 9.5, 2]})
sites = pd.DataFrame({"intersection": ["barn", "well", "mill"], "cost": [30, 20, 20]})
shipments = pd.DataFrame({"from": ["barn"], "to": ["field"], "count": [12]})
farm = pads_lab.from_tables(roads, sites, shipments, 50, lambda _note: None)
best = pads_lab.solve(instance=farm, algo="default", time_limit=4.0, iterations=None, seed=0, threads=1)
print(farm.digest, list(farm.units.names), best.sites, best.objective, best.score, best.score_bound, best.optimal)

wheel = pads_lab.read("wheel.txt", None, None)
built = {"accept": Cooling(0.1), "operators": {"rescue": Rescue(2)}, "patience": 1000}
for algo, keys in (("theirs", {}), ("theirs", {"accept.heat": 0.2}), ("theirs", built), ("singles", {})):
    solution = pads_lab.solve(wheel, algo, iterations=300, seed=1, config_dir="conf", **keys)
    print(solution.sites, solution.cost, solution.score, evaluate(wheel, solution).objective)
try:
    pads_lab.evaluate(farm, [1, 2, 3])
except pads_lab.InfeasibleError as error:
    print(isinstance(error, pads_lab.PadsError), isinstance(error, ValueError))
