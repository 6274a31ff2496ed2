# @package _global_
defaults:
  - override /construct: busiest
  - override /operators: [trip, shut]
  - override /accept: level
  - override /select: mostly
  - override /sites: stride
algo:
  name: relay
  _target_: ours.Relay
