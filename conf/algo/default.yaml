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
  relaxing: 0.25
  width: 3.0
  rounds: 8
  blends: 4
  heat: 0.8
  space:
    reward: {low: 0.0, high: 1.0}
    relaxing: {low: 0.1, high: 0.5}
    width: {low: 1.5, high: 8.0, log: true}
    rounds: {low: 2, high: 24, log: true}
    blends: {low: 0, high: 12}
    heat: {low: 0.3, high: 2.0, log: true}
