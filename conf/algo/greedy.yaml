# @package _global_
# The best of the greedy constructions, with no search.
defaults:
  - override /construct: best_greedy

algo:
  name: greedy
  _target_: pads_lab.search.engines.construct.ConstructOnly
