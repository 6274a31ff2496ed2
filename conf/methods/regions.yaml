# Solves the surroundings of a pad exactly, while the other pads stay.
regions:
  _target_: pads_lab.search.engines.methods.regions.Regions
  pads: 40
  space:
    pads: {low: 10, high: 80, log: true}
