# A star on which nearly every pair of sites ships and all cost the same: the maximum diversity problem.
name: diversity
_target_: pads_lab.generators.families.diversity.Diversity
seed: 0
intersections: 1000
sites: null
shipments: null
pads: null
items: 150
most: 9
space:
  intersections: {low: 201, high: 400}
  items: {low: 80, high: 200}
  pads: {low: 8, high: 60, log: true}
  demand: null # it brings its own
  costs: null
