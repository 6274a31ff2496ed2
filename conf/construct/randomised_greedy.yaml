# Opens the best of a random sample of sites, again and again.
_target_: pads_lab.search.construct.sampled.RandomisedGreedy
sample: 16
space:
  sample: {low: 2, high: 64, log: true}
