# Hot spots: a few intersections end most trips.
name: zipf
_target_: pads_lab.generators.demand.zipf.Zipf
exponent: 1.0
space:
  exponent: {low: 0.3, high: 1.5}
