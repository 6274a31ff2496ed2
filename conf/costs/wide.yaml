# Costs of every order of magnitude in a range.
name: wide
_target_: pads_lab.generators.costs.wide.Wide
low: 1000
high: 1000000
