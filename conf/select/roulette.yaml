# Favours the operators that gain most for their work.
_target_: pads_lab.search.select.roulette.Roulette
segment: 200
reaction: 0.05
floor: 0.05
space:
  reaction: {low: 0.005, high: 0.5, log: true}
  floor: {low: 0.01, high: 0.5, log: true}
