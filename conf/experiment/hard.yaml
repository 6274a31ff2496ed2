# @package _global_
# The eight searching algorithms, on instances that tell them apart.
defaults:
  - override /suite: hard

seeds: 2
time_limit: 0.5
hydra:
  sweeper:
    params:
      algo: default,sa,ils,vns,tabu,alns,memetic,grasp
