# Every site costs 1.
name: unit
_target_: pads_lab.generators.costs.unit.Unit
