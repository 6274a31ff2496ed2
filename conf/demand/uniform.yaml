# Trips between any two intersections, mostly long.
name: uniform
_target_: pads_lab.generators.demand.uniform.Uniform
