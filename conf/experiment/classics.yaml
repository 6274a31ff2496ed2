# @package _global_
# Every algorithm, your own included, on the small suite with three seeds.
defaults:
  - override /suite: small

seeds: 3
time_limit: 1
hydra:
  sweeper:
    params:
      algo: glob(*)
