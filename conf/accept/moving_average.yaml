# Stays near the best of the recent candidates.
_target_: pads_lab.search.accept.moving_average.MovingAverage
window: 200
share: 0.1
space:
  window: {low: 10, high: 5000, log: true}
  share: {low: 0.005, high: 0.5, log: true}
