# Treats operators as the arms of a bandit.
_target_: pads_lab.search.select.ucb.UpperConfidence
exploration: 5.0
memory: 20000
space:
  exploration: {low: 0.2, high: 30.0, log: true}
  memory: {low: 1000, high: 200000, log: true}
