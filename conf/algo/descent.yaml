# @package _global_
# Improving moves from the greedy answer, until none is found for a long while.
defaults:
  - override /construct: greedy_drop
  - override /operators: [swap, nearby, close, pair, close_pair]
  - override /accept: improving
  - override /select: fixed
  - override /sites: learned
  - override /penalty: augmented

algo:
  name: descent
  _target_: pads_lab.search.engines.walk.Walk
  reward: 1.0
  stall: 50
  space:
    reward: {low: 0.0, high: 1.0}
