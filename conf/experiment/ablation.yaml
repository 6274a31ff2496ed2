# @package _global_
# `default`, and `default` without each of its ideas in turn. At full size, since nearly all solve small instances.
defaults:
  - override /suite: contest

seeds: 2
time_limit: 2
variants:
  - [algo=default]
  - [algo=default, construct=random]
  - [algo=default, sites=uniform]
  - [algo=default, accept=improving]
  - [algo=default, algo.reward=0]
  - [algo=default, ~operators.nearby]
  - [algo=default, algo.relaxing=0]
  - [algo=default, algo.rounds=1]
  - [algo=default, algo.width=1000]
