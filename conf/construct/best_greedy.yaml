# The best of greedy, lazy_greedy and greedy_drop.
_target_: pads_lab.search.construct.best_greedy.BestGreedy
