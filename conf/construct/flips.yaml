# Annealing by single flips, for instances where pads help in pairs or many moves are equal.
_target_: pads_lab.search.construct.flips.Flips
share: 0.5
start: 1.0
end: 0.01
width: 0
space:
  share: {low: 0.1, high: 0.95}
  start: {low: 0.1, high: 2.0, log: true}
