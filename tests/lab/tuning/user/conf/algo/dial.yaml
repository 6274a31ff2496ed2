# @package _global_
defaults:
  - override /accept: level
  - override /oracle: scipy

algo:
  name: dial
  _target_: dial.Dial
  knob: 0.02
  idle: 2
  space:
    knob: {low: 0.01, high: 100, log: true}
    idle: {low: 1, high: 9}
    accept: {choices: [level, depth]}

accept:
  level: 0.25
