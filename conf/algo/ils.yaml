# @package _global_
# Iterated local search.
defaults:
  - override /construct: randomised_greedy
  - override /operators: [swap, nearby, close, pair, close_pair]
  - override /accept: metropolis
  - override /select: fixed
  - override /sites: learned
  - override /penalty: augmented

algo:
  name: ils
  _target_: pads_lab.search.engines.iterated.Iterated
  reward: 1.0
  kicks: 1
  tries: 20
  space:
    reward: {low: 0.0, high: 1.0}
    kicks: {low: 1, high: 4}
    tries: {low: 4, high: 100, log: true}
