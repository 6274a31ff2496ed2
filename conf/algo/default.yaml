# @package _global_
# The strongest assembly: several methods around the Lagrangian relaxation, with time for those that improve the answer.
defaults:
  - override /construct: randomised_greedy
  - override /operators: [swap, nearby, close, pair, close_pair]
  - override /accept: metropolis
  - override /select: fixed
  - override /sites: learned
  - override /penalty: adaptive
  - override /methods: [walk, iterate, polish, proof, dive, chains, flips, exchange]

algo:
  name: default
  _target_: pads_lab.search.engines.portfolio.Portfolio
  reward: 0.6
  relaxing: 0.25
  width: 3.0
  rounds: 24
  blends: null # has no effect
  heat: 0.8
  first_walk: 0.06
  first_turn: 0.05
  space:
    reward: {low: 0.0, high: 1.0}
    relaxing: {low: 0.1, high: 0.5}
    width: {low: 1.5, high: 8.0, log: true}
    rounds: {low: 4, high: 48, log: true}
    heat: {low: 0.3, high: 2.0, log: true}
    first_walk: {low: 0.01, high: 0.3, log: true}
    first_turn: {low: 0.02, high: 0.6, log: true}
