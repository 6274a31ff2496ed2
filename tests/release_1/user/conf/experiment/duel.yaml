# @package _global_
defaults:
  - override /instance: wheel
iterations: 300
seeds: 2
hydra:
  sweeper:
    params:
      algo: theirs,singles
