# Forces half-open sites open and solves the relaxation again, until all are whole.
dive:
  _target_: pads_lab.search.engines.methods.dive.Dive
  heat: 0.05
  effort: 20
  space:
    heat: {low: 0.01, high: 0.5, log: true}
    effort: {low: 5, high: 200, log: true}
