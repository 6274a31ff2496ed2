# @package _global_
# The winner of the study theirs_tuned-26d55d44f0, with runs of 100 iterations. Tuning did not help: on 8 unseen
# instances, theirs_tuned scores -6,253.8 points against theirs (95% interval -15,488.3 to +1,802.5, p = 0.31). The
# two cannot be told apart, so there is no reason to leave theirs.
defaults:
  - override /oracle: auto

algo:
  name: theirs_tuned
  _target_: pads_lab.search.engines.walk.Walk
construct:
  _target_: theirs.Cheapest
operators:
  rescue:
    _target_: theirs.Rescue
    tries: 3
  close:
    _target_: pads_lab.search.operators.close.Close
accept:
  _target_: theirs.Cooling
  heat: 0.2652
  space:
    heat:
      low: 0.003
      high: 0.3
      log: true
select:
  _target_: theirs.InTurn
sites:
  _target_: theirs.Round
