# @package _global_
# The leading algorithms at full size, with about the search time that the contest's 4 s leave after set-up.
defaults:
  - override /suite: contest

seeds: 2
time_limit: 2
hydra:
  sweeper:
    params:
      algo: default,sa,alns,ils,tabu
