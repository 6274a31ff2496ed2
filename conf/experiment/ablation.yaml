# @package _global_
# `default`, and `default` without each of its ideas in turn.
defaults:
  - override /suite: small

seeds: 3
time_limit: 1
variants:
  - [algo=default]
  - [algo=default, construct=random]
  - [algo=default, sites=uniform]
  - [algo=default, accept=improving]
  - [algo=default, algo.reward=0]
  - [algo=default, ~operators.nearby]
  - [algo=default, algo.relaxing=0]
  - [algo=default, algo.rounds=1]
  - [algo=default, algo.blends=0]
