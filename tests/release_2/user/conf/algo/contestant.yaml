# @package _global_
algo:
  name: contestant
  _target_: pads_lab.Program
  command: [python, contestant.py, "{step}", "{seed}", "{iterations}"]
  settings: {step: 7}
