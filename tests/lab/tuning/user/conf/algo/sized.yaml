# @package _global_
defaults:
  - override /oracle: scipy

algo:
  name: sized
  _target_: dial.Sized
  size: medium
  idle: 2
  space:
    size: {choices: [small, medium, large]}
    idle: {low: 1, high: 9}
