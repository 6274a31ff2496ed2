# @package _global_
defaults:
  - override /construct: busiest
  - override /operators: [trip, shut]
  - override /accept: level
  - override /select: mostly
  - override /sites: stride
algo:
  name: own
  _target_: pads_lab.search.engines.walk.Walk
