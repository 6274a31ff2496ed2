# @package _global_
# A small population whose children are annealed.
defaults:
  - override /construct: randomised_greedy
  - override /operators: [swap, nearby, close, pair, close_pair, relink]
  - override /accept: metropolis
  - override /select: fixed
  - override /sites: learned
  - override /penalty: augmented

algo:
  name: memetic
  _target_: pads_lab.search.engines.population.Population
  reward: 1.0
  size: 4
  children: 12
  cooling: 0.2
  space:
    reward: {low: 0.0, high: 1.0}
    size: {low: 2, high: 8}
    children: {low: 4, high: 60, log: true}
    cooling: {low: 0.02, high: 1.0, log: true}
