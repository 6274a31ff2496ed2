# @package _global_
defaults:
  - override /suite: ladders
iterations: 200
hydra:
  sweeper:
    params:
      algo: own,relay,refill,guess,contestant
