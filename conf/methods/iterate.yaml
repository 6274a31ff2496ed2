# Kicks and descends on the core, from a random rounding of the relaxation.
iterate:
  _target_: pads_lab.search.engines.methods.iterate.CoreIterate
  effort: 100
  noise: 0.7
  tries: 20
  space:
    effort: {low: 10, high: 1000, log: true}
    noise: {low: 0.1, high: 1.5}
    tries: {low: 5, high: 80, log: true}
