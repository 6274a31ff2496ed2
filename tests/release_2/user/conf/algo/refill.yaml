# @package _global_
algo:
  name: refill
  _target_: ours.Refill
