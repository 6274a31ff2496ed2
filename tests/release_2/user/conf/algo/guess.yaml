# @package _global_
algo:
  name: guess
  _target_: ours.Guess
  pads: 3
  space:
    pads: {low: 2, high: 7}
