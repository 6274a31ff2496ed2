# Anneals on the core, from a random rounding of the relaxation.
walk:
  _target_: pads_lab.search.engines.methods.walk.CoreWalk
  effort: 100
  noise: 0.7
  space:
    effort: {low: 10, high: 1000, log: true}
    noise: {low: 0.1, high: 1.5}
