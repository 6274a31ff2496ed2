# The adaptive price, and a quadratic term that keeps spending from swinging.
_target_: pads_lab.search.penalty.augmented.Augmented
rate: 25.0
width: 1.0
fading: 6.0
space:
  rate: {low: 5.0, high: 500.0, log: true}
  width: {low: 0.2, high: 5.0, log: true}
