# @package _global_
# Variable neighbourhood search.
defaults:
  - override /construct: randomised_greedy
  - override /operators: [swap, nearby, close, pair, close_pair]
  - override /accept: improving
  - override /select: fixed
  - override /sites: learned
  - override /penalty: augmented

algo:
  name: vns
  _target_: pads_lab.search.engines.iterated.Iterated
  reward: 1.0
  kicks: 1
  most_kicks: 4
  tries: 20
  space:
    reward: {low: 0.0, high: 1.0}
    most_kicks: {low: 2, high: 10}
    tries: {low: 4, high: 100, log: true}
