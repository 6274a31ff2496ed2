# A cool walk on all sites, from the best answer.
polish:
  _target_: pads_lab.search.engines.methods.polish.Polish
  heat: 0.15
  effort: 100
  space:
    heat: {low: 0.03, high: 1.5, log: true}
    effort: {low: 10, high: 1000, log: true}
