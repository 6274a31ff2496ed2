# @package _global_
# Proves the optimum of a small instance, with HiGHS and exact branching.
defaults:
  - override /construct: best_greedy

algo:
  name: exact
  _target_: pads_lab.search.engines.exact.Exact
