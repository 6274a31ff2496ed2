# @package _global_
# Adaptive large-neighbourhood search.
defaults:
  - override /construct: randomised_greedy
  - override /operators: [ruin_random, ruin_worst, ruin_region, ruin_region_noisy, swap, pair, close_pair]
  - override /accept: metropolis
  - override /select: roulette
  - override /sites: learned
  - override /penalty: augmented

algo:
  name: alns
  _target_: pads_lab.search.engines.walk.Walk
  reward: 1.0
  space:
    reward: {low: 0.0, high: 1.0}

# The scale is measured on the construction's pads. Where they help in pairs, those of a good answer lose twice as much.
accept:
  start: 0.2
