# @package _global_
# Tabu search.
defaults:
  - override /construct: randomised_greedy
  - override /operators: [swap, nearby, close, pair, close_pair]
  - override /select: fixed
  - override /sites: learned
  - override /penalty: augmented

algo:
  name: tabu
  _target_: pads_lab.search.engines.tabu.Tabu
  reward: 1.0
  candidates: 200
  tenure: 2
  space:
    reward: {low: 0.0, high: 1.0}
    candidates: {low: 20, high: 3000, log: true}
    tenure: {low: 0, high: 10}
