# @package _global_
algo:
  name: guess
  _target_: guess.Guess
  folder: ${oc.env:GUESS_FOLDER}
  fault: null
  pads: 3
