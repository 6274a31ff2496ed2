# Anneals all sites by opening or closing one at a time.
flips:
  _target_: pads_lab.search.engines.methods.flips.AnnealByFlips
  start: 0.5
  end: 0.01
  space:
    start: {low: 0.1, high: 1.5, log: true}
    end: {low: 0.002, high: 0.1, log: true}
