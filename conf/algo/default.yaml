# @package _global_
# The strongest assembly: annealing on the sites that the Lagrangian relaxation favours.
defaults:
  - override /construct: randomised_greedy
  - override /operators: [swap, nearby, close, pair, close_pair]
  - override /accept: metropolis
  - override /select: fixed
  - override /sites: learned

algo:
  name: default
  _target_: pads_lab.search.engines.portfolio.Portfolio
  reward: 0.6
  space:
    reward: {low: 0.0, high: 1.0}
