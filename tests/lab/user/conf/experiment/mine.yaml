# @package _global_
seeds: 2
variants:
  - [algo=guess]
  - [algo=guess, algo.pads=2, name=two]
hydra:
  sweeper:
    params:
      iterations: 5,6
