# Keeps any loss below a threshold that shrinks.
_target_: pads_lab.search.accept.threshold.Threshold
start: 0.1
space:
  start: {low: 0.005, high: 1.0, log: true}
