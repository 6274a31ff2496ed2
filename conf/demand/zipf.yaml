# Hot spots: a few intersections end most trips.
name: zipf
_target_: pads_lab.generators.demand.zipf.Zipf
exponent: 1.0
