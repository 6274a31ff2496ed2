# @package _global_
# Randomised greedy starts, each followed by descent with path relinking.
defaults:
  - override /construct: randomised_greedy
  - override /operators: [swap, nearby, close, pair, close_pair, relink]
  - override /accept: improving
  - override /select: fixed
  - override /sites: learned
  - override /penalty: augmented

algo:
  name: grasp
  _target_: pads_lab.search.engines.restarts.Restarts
  reward: 1.0
  starts: 6
  space:
    reward: {low: 0.0, high: 1.0}
    starts: {low: 2, high: 40, log: true}
