# Opens the best of a random sample of sites, again and again.
_target_: pads_lab.search.construct.sampled.RandomisedGreedy
sample: 16
flips: 0.0
space:
  sample: {low: 2, high: 64, log: true}
  flips: {low: 0.0, high: 0.8}
