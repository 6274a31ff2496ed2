# @package _global_
# Simulated annealing.
defaults:
  - override /construct: randomised_greedy
  - override /operators: [swap, nearby, close, pair, close_pair]
  - override /accept: metropolis
  - override /select: fixed
  - override /sites: learned
  - override /penalty: augmented

algo:
  name: sa
  _target_: pads_lab.search.engines.walk.Walk
  reward: 0.6
  space:
    reward: {low: 0.0, high: 1.0}
    select: {choices: [fixed, roulette]}

# The scale is measured on the construction's pads. Where they help in pairs, those of a good answer lose twice as much.
accept:
  start: 0.2
