# @package _global_
algo:
  name: singles
  _target_: theirs.Singles
