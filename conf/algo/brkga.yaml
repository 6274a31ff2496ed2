# @package _global_
# A genetic algorithm on random keys, whose best child takes a short walk.
defaults:
  - override /construct: randomised_greedy
  - override /operators: [swap, nearby, close, pair, close_pair]
  - override /accept: metropolis
  - override /select: fixed
  - override /sites: learned
  - override /penalty: augmented

algo:
  name: brkga
  _target_: pads_lab.contrib.brkga.Brkga
  size: 20
  elite: 0.2
  mutants: 0.1
  bias: 0.7
  walking: 3.0
  space:
    size: {low: 5, high: 100, log: true}
    elite: {low: 0.1, high: 0.4}
    mutants: {low: 0.0, high: 0.3}
    bias: {low: 0.5, high: 0.95}
    walking: {low: 0.3, high: 30.0, log: true}
