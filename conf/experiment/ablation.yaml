# @package _global_
# `default`, and `default` without each of its methods in turn. At full size, since nearly all solve small instances.
defaults:
  - override /suite: contest

seeds: 2
time_limit: 2
variants:
  - [algo=default]
  - [algo=default, ~methods.walk]
  - [algo=default, ~methods.iterate]
  - [algo=default, ~methods.polish]
  - [algo=default, ~methods.proof]
  - [algo=default, ~methods.dive]
  - [algo=default, ~methods.chains]
  - [algo=default, ~methods.flips]
  - [algo=default, ~methods.exchange]
  - [algo=default, algo.relaxing=0]
