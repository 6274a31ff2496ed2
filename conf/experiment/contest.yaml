# @package _global_
# The packaged heuristics at full size, with about the search time that the contest's 4 s leave after set-up.
defaults:
  - override /suite: contest

time_limit: 2
hydra:
  sweeper:
    params:
      algo: default,sa,ils,vns,tabu,alns,memetic,grasp,descent,greedy
      suite.seed: 0,1
