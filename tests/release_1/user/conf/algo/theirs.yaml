# @package _global_
algo:
  name: theirs
  _target_: pads_lab.search.engines.walk.Walk
construct: {_target_: theirs.Cheapest}
operators:
  rescue: {_target_: theirs.Rescue, tries: 3}
  close: {_target_: pads_lab.search.operators.close.Close}
accept:
  _target_: theirs.Cooling
  heat: 0.03
  space:
    heat: {low: 0.003, high: 0.3, log: true}
select: {_target_: theirs.InTurn}
sites: {_target_: theirs.Round}
