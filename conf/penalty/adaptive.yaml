# A price on overspending that rises over the budget and falls within it.
_target_: pads_lab.search.penalty.adaptive.Adaptive
rate: 25.0
space:
  rate: {low: 5.0, high: 500.0, log: true}
