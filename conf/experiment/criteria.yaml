# @package _global_
# The search of `sa` under every acceptance criterion, your own included.
defaults:
  - override /suite: small

seeds: 3
time_limit: 1
hydra:
  sweeper:
    params:
      algo: sa
      accept: glob(*)
