# @package _global_
# Adaptive large-neighbourhood search.
defaults:
  - override /construct: randomised_greedy
  - override /operators: [ruin_random, ruin_worst, ruin_region, ruin_region_noisy, swap, pair, close_pair]
  - override /accept: metropolis
  - override /select: roulette
  - override /sites: learned

algo:
  name: alns
  _target_: pads_lab.search.engines.walk.Walk
  reward: 0.6
  space:
    reward: {low: 0.0, high: 1.0}
